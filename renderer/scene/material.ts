import type { Vec3 } from '../math/vector.js';

const unit = { minimum: 0, maximum: 1 };
const positive = { minimum: 0 };

/**
 * Every input of the material, with glTF's meaning and default. Those with a `range` are numbers and the rest are
 * linear colours. The job's schema and the GPU struct both come from this table.
 */
export const MATERIAL_INPUTS = {
  baseColor: { value: [1, 1, 1] },
  alpha: { value: 1, range: unit },
  alphaCutoff: { value: 0.5, range: positive },
  metallic: { value: 1, range: unit },
  roughness: { value: 1, range: unit },
  /** Radiance: glTF's emissive factor times its strength. */
  emission: { value: [0, 0, 0] },
  normalScale: { value: 1, range: {} },
  occlusionStrength: { value: 1, range: unit },
  ior: { value: 1.5, range: positive },
  specular: { value: 1, range: unit },
  specularColor: { value: [1, 1, 1] },
  clearcoat: { value: 0, range: unit },
  clearcoatRoughness: { value: 0, range: unit },
  clearcoatNormalScale: { value: 1, range: {} },
  sheenColor: { value: [0, 0, 0] },
  sheenRoughness: { value: 0, range: unit },
  transmission: { value: 0, range: unit },
  thickness: { value: 0, range: positive },
  attenuationColor: { value: [1, 1, 1] },
  /** 0 stands for glTF's infinity. */
  attenuationDistance: { value: 0, range: positive },
  dispersion: { value: 0, range: positive },
  iridescence: { value: 0, range: unit },
  iridescenceIor: { value: 1.3, range: positive },
  /** Nanometres: the maximum, which applies where there is no thickness texture. */
  iridescenceThickness: { value: 400, range: positive },
  iridescenceThicknessMin: { value: 100, range: positive },
  anisotropy: { value: 0, range: unit },
  /** Degrees. */
  anisotropyRotation: { value: 0, range: {} },
} as const;

export type MaterialInput = keyof typeof MATERIAL_INPUTS;
export type MaterialValues = {
  [K in MaterialInput]: (typeof MATERIAL_INPUTS)[K]['value'] extends number ? number : Vec3;
};

/** glTF's texture slots, and whether each holds sRGB colour. */
export const TEXTURE_SLOTS = {
  baseColor: true,
  metallicRoughness: false,
  normal: false,
  occlusion: false,
  emission: true,
  specular: false,
  specularColor: true,
  specularGlossiness: true,
  clearcoat: false,
  clearcoatRoughness: false,
  clearcoatNormal: false,
  sheenColor: true,
  sheenRoughness: false,
  transmission: false,
  thickness: false,
  iridescence: false,
  iridescenceThickness: false,
  anisotropy: false,
} as const;

export type TextureSlot = keyof typeof TEXTURE_SLOTS;

/** An image that is still encoded: it is decoded once it is known how large the picture shows it. */
export interface ImageSource {
  /** Equal for equal content. */
  key: string;
  /** For messages. */
  name: string;
  width: number;
  height: number;
  /** What the file stores, where that changes how it is decoded. */
  stores?: 'alpha' | 'cmyk' | 'cmyk with a profile';
  bytes: Uint8Array;
}

export type Wrap = 'repeat' | 'mirror-repeat' | 'clamp-to-edge';
export type Filter = 'nearest' | 'linear';

export interface TextureUse {
  image: ImageSource;
  sampler: { wrapU: Wrap; wrapV: Wrap; magFilter: Filter; minFilter: Filter; mipmapFilter: Filter | 'none' };
  uvSet: 0 | 1;
  /** As KHR_texture_transform has it; `rotation` is in radians. */
  transform?: { offset: [number, number]; rotation: number; scale: [number, number] };
}

/** Expression sources, by input. Each replaces that input's value and its texture's contribution. */
export interface MaterialExpressions {
  nodes: Record<string, string | number | number[]>;
  inputs: Partial<Record<MaterialInput | 'normal', string>>;
  /** JSON pointer to the material in the job, for messages. */
  pointer: string;
}

/** Immutable: a material that changes is replaced by a new one. */
export interface Material {
  name: string;
  values: MaterialValues;
  textures: Partial<Record<TextureSlot, TextureUse>>;
  alphaMode: 'opaque' | 'mask' | 'blend';
  doubleSided: boolean;
  unlit: boolean;
  /**
   * KHR_materials_pbrSpecularGlossiness: `baseColor` is the diffuse colour, `specularColor` the reflectance at normal
   * incidence and `roughness` one minus the glossiness factor.
   */
  specularGlossiness: boolean;
  expressions?: MaterialExpressions;
  /** What a model's `values.emission` is the product of, if the strength is not 1: a clip can animate each of them. */
  emissive?: { factor: Vec3; strength: number };
}

/** glTF's default material. */
export function defaultMaterial(name: string): Material {
  const values = Object.fromEntries(
    Object.entries(MATERIAL_INPUTS).map(([key, { value }]) => [key, typeof value === 'number' ? value : [...value]]),
  ) as MaterialValues;
  return {
    name,
    values,
    textures: {},
    alphaMode: 'opaque',
    doubleSided: false,
    unlit: false,
    specularGlossiness: false,
  };
}
