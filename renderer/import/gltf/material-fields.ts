// Where in a glTF material each of the renderer's inputs and texture slots is found.
import type { MaterialInput } from '../../document/material-inputs.js';
import type { TextureSlot } from '../../scene/material.js';

/** Keys from the material down. */
export type Path = string[];

const core = (key: string): Path => ['pbrMetallicRoughness', key];
const extension = (name: string, ...keys: string[]): Path => ['extensions', `KHR_materials_${name}`, ...keys];

/** The inputs that are taken as they stand. */
export const INPUT_PATHS: Partial<Record<MaterialInput, Path>> = {
  alphaCutoff: ['alphaCutoff'],
  metallic: core('metallicFactor'),
  roughness: core('roughnessFactor'),
  emission: ['emissiveFactor'],
  normalScale: ['normalTexture', 'scale'],
  occlusionStrength: ['occlusionTexture', 'strength'],
  ior: extension('ior', 'ior'),
  specular: extension('specular', 'specularFactor'),
  specularColor: extension('specular', 'specularColorFactor'),
  clearcoat: extension('clearcoat', 'clearcoatFactor'),
  clearcoatRoughness: extension('clearcoat', 'clearcoatRoughnessFactor'),
  clearcoatNormalScale: extension('clearcoat', 'clearcoatNormalTexture', 'scale'),
  sheenColor: extension('sheen', 'sheenColorFactor'),
  sheenRoughness: extension('sheen', 'sheenRoughnessFactor'),
  transmission: extension('transmission', 'transmissionFactor'),
  thickness: extension('volume', 'thicknessFactor'),
  attenuationColor: extension('volume', 'attenuationColor'),
  attenuationDistance: extension('volume', 'attenuationDistance'),
  dispersion: extension('dispersion', 'dispersion'),
  iridescence: extension('iridescence', 'iridescenceFactor'),
  iridescenceIor: extension('iridescence', 'iridescenceIor'),
  iridescenceThickness: extension('iridescence', 'iridescenceThicknessMaximum'),
  iridescenceThicknessMin: extension('iridescence', 'iridescenceThicknessMinimum'),
  anisotropy: extension('anisotropy', 'anisotropyStrength'),
  anisotropyRotation: extension('anisotropy', 'anisotropyRotation'),
};

type TexturePaths = Partial<Record<TextureSlot, Path>>;

const SHARED_TEXTURES: TexturePaths = {
  normal: ['normalTexture'],
  occlusion: ['occlusionTexture'],
  emission: ['emissiveTexture'],
};

export const METALLIC_TEXTURES: TexturePaths = {
  baseColor: core('baseColorTexture'),
  metallicRoughness: core('metallicRoughnessTexture'),
  ...SHARED_TEXTURES,
  specular: extension('specular', 'specularTexture'),
  specularColor: extension('specular', 'specularColorTexture'),
  clearcoat: extension('clearcoat', 'clearcoatTexture'),
  clearcoatRoughness: extension('clearcoat', 'clearcoatRoughnessTexture'),
  clearcoatNormal: extension('clearcoat', 'clearcoatNormalTexture'),
  sheenColor: extension('sheen', 'sheenColorTexture'),
  sheenRoughness: extension('sheen', 'sheenRoughnessTexture'),
  transmission: extension('transmission', 'transmissionTexture'),
  thickness: extension('volume', 'thicknessTexture'),
  iridescence: extension('iridescence', 'iridescenceTexture'),
  iridescenceThickness: extension('iridescence', 'iridescenceThicknessTexture'),
  anisotropy: extension('anisotropy', 'anisotropyTexture'),
};

export const GLOSSY_TEXTURES: TexturePaths = {
  baseColor: extension('pbrSpecularGlossiness', 'diffuseTexture'),
  specularGlossiness: extension('pbrSpecularGlossiness', 'specularGlossinessTexture'),
  ...SHARED_TEXTURES,
};
