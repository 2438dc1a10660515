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
  /** The greatest thickness in nanometres, which applies where there is no thickness texture. */
  iridescenceThickness: { value: 400, range: positive },
  iridescenceThicknessMin: { value: 100, range: positive },
  anisotropy: { value: 0, range: unit },
  /** Degrees. */
  anisotropyRotation: { value: 0, range: {} },
} as const;
export type MaterialInput = keyof typeof MATERIAL_INPUTS;
