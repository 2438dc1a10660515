import { MATERIAL_INPUTS, type MaterialInput } from '../document/material-inputs.js';
import type { Vec3 } from '../math/vector.js';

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
  /** Identifies the content, for caches. */
  key: string;
  /** Names the image in messages. */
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
  /** The two factors of a model's `values.emission`, kept apart because a clip can animate each of them. */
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
