import { JobError, type Warn } from '../../problems.js';
import type { Field } from './field.js';

export const SUPPORTED_EXTENSIONS: ReadonlySet<string> = new Set([
  'EXT_mesh_gpu_instancing',
  'EXT_meshopt_compression',
  'EXT_texture_avif',
  'EXT_texture_webp',
  'KHR_animation_pointer',
  'KHR_draco_mesh_compression',
  'KHR_lights_punctual',
  'KHR_materials_anisotropy',
  'KHR_materials_clearcoat',
  'KHR_materials_dispersion',
  'KHR_materials_emissive_strength',
  'KHR_materials_ior',
  'KHR_materials_iridescence',
  'KHR_materials_pbrSpecularGlossiness',
  'KHR_materials_sheen',
  'KHR_materials_specular',
  'KHR_materials_transmission',
  'KHR_materials_unlit',
  'KHR_materials_variants',
  'KHR_materials_volume',
  'KHR_mesh_quantization',
  'KHR_meshopt_compression',
  'KHR_node_visibility',
  'KHR_texture_basisu',
  'KHR_texture_transform',
  // Metadata and interaction, which no picture shows.
  'KHR_node_hoverability',
  'KHR_node_selectability',
  'KHR_xmp',
  'KHR_xmp_json_ld',
]);

/** Throws `unsupported-extension` for a required one that is unknown, and warns of the optional ones. */
export function checkExtensions(root: Field, warn: Warn): void {
  const unknownIn = (key: string): string[] => {
    const listed = root.get(key).items();
    return listed.map((item) => item.string()).filter((name) => !SUPPORTED_EXTENSIONS.has(name));
  };
  const required = unknownIn('extensionsRequired');
  if (required.length > 0) {
    const what = required.length > 1 ? 'extensions that are' : 'an extension that is';
    const message = `${root.fileName} requires ${what} not supported: ${required.join(', ')}.`;
    throw new JobError('unsupported-extension', message);
  }
  for (const name of unknownIn('extensionsUsed')) {
    warn('unsupported-extension', `${root.fileName}: the extension ${name} is not supported and was ignored.`);
  }
}
