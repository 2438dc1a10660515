// Materials that are valid glTF, yet come out black or nearly so because their exporter meant something else.
import type { Material } from '../../scene/material.js';
import type { Field } from './field.js';
import type { GltfFile } from './gltf-file.js';

/** Darker than this is black in an 8-bit picture, or nearly. */
const BLACK = 0.002;
/** Metal that somebody chose is seldom this rough. Generators write 1, 0.9 or nothing. */
const GENERATED_ROUGHNESS = 0.8;

const subjectOf = (file: GltfFile, field: Field): string =>
  `${file.name}: the material ${field.name ? `"${field.name}"` : field.pointer}`;

/** glTF ignores the emission of an unlit material, but some exporters put its colour there and leave the rest black. */
export function hasColorInEmission(file: GltfFile, { unlit, values }: Material): boolean {
  return file.mayGuess && unlit && Math.max(...values.baseColor) < BLACK && Math.max(...values.emission) >= BLACK;
}

export function withEmissionAsColor(file: GltfFile, material: Material, field: Field): Material {
  const { values, textures, alphaMode } = material;
  const guess = 'is unlit and black but for its emissive colour, so that was shown';
  file.warnOfGuess('unlit-emissive', `${subjectOf(file, field)} ${guess}`);
  // Its cut-out is in another image than its colour, which only a lit material can combine.
  if (alphaMode !== 'opaque' && textures.baseColor && textures.baseColor.image !== textures.emission?.image) {
    return { ...material, unlit: false, values: { ...values, metallic: 0, specular: 0 } };
  }
  return {
    ...material,
    values: { ...values, baseColor: values.emission, emission: [0, 0, 0] },
    textures: textures.emission ? { baseColor: textures.emission } : {},
    emissive: undefined,
  };
}

/** Exporters that know of metal leave `metallicFactor` out where they mean 1, but then say more somewhere else. */
export function knowsOfMetal(root: Field): boolean {
  const says = (material: Field): boolean =>
    ['metallicFactor', 'metallicRoughnessTexture'].some((key) => material.get('pbrMetallicRoughness').get(key).exists);
  return root.get('materials').items().some(says);
}

/**
 * Scanners and generators write a colour and nothing else, which glTF's defaults make a rough metal.
 * Only for a file that does not know of metal.
 * @param field Absent for glTF's default material.
 */
export function withoutMetalByOmission(
  file: GltfFile,
  material: Material,
  field: Field | undefined,
  hasVertexColors: boolean,
): Material {
  const { values, textures } = material;
  const isDesigned = (field?.get('extensions').entries().length ?? 0) > 0 || Math.max(...values.emission) > 0;
  const isFromTrimesh = field && /trimesh/i.test(String(file.root.get('asset').get('generator').value));
  const isPainted = textures.baseColor || hasVertexColors || isFromTrimesh;
  if (isDesigned || !isPainted || values.roughness < GENERATED_ROUGHNESS) return material;
  const subject = field ? subjectOf(file, field) : `${file.name}: the material "${material.name}"`;
  file.warnOfGuess(
    'metal-by-omission',
    `${subject} is metal only because it has no metallicFactor, so it was made a non-metal`,
  );
  return { ...material, values: { ...values, metallic: 0 } };
}
