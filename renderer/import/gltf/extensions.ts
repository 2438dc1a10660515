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
]);

/** Extensions that no picture shows, by kind. They are accepted in silence, even where they are required. */
const WITHOUT_EFFECT = [
  // Metadata, names and ids.
  /^KHR_(xmp|xmp_json_ld)$/,
  /^EXT_(structural_metadata|feature_metadata|mesh_features|instance_features|mesh_manifold|geopose_basic_euler)$/,
  /^(VRM|VRMC_vrm|VRMC_vrm_animation|ASOBO_unique_id)$/,
  /_(metadata|meta|tags?|licen[sc]e|copyright|attribution|annotations?)$/i,
  // Interaction, sound and physics.
  /^KHR_(interactivity|node_hoverability|node_selectability|behavior|implicit_shapes|collision_shapes)$/,
  /^[A-Z]+_(audio|physics|rigid_bodies|collider|collision_primitives|interactivity)(_|$)/,
  /^(VRMC_springBone\w*|OMI_(seat|spawn_point|link|personality|vehicle_\w+)|AGI_articulations|MOZ_hubs_components)$/,
  // Hints for a real-time viewer: the file's own nodes are the finest level of detail.
  /^(MSFT_lod|GODOT_single_root)$/,
  // An offset to the model's place on the Earth. Without it the model stays at its own origin.
  /^CESIUM_RTC$/,
];

const isKnown = (name: string): boolean =>
  SUPPORTED_EXTENSIONS.has(name) || WITHOUT_EFFECT.some((pattern) => pattern.test(name));

/** Throws `unsupported-extension` for a required one that is unknown, and warns of the optional ones. */
export function checkExtensions(root: Field, warn: Warn): void {
  const unknownIn = (key: string): string[] => {
    const listed = root.get(key).items();
    return listed.map((item) => item.string()).filter((name) => !isKnown(name));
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
