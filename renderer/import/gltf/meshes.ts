import { emptyBox } from '../../math/box.js';
import { JobError } from '../../problems.js';
import type { Geometry } from '../../scene/geometry.js';
import type { ModelPrimitive } from '../../scene/model.js';
import { repairPrimitive } from '../repair/repair-primitive.js';
import type { Accessors } from './accessors.js';
import { Attributes } from './attributes.js';
import { decodeDraco, type DracoPrimitive } from './draco.js';
import type { Field } from './field.js';
import type { GltfFile } from './gltf-file.js';
import type { Materials } from './materials.js';
import { listIndices, modeOf, TRIANGLE_LIST } from './topology.js';

const isBroken = (error: unknown): error is JobError => error instanceof JobError && error.code === 'invalid-model';

/** How many triangles, lines and points a mesh declares. Reads no data. */
export function declaredTriangles(mesh: Field, accessors: Accessors): number {
  let total = 0;
  for (const primitive of mesh.get('primitives').items()) {
    try {
      const sequence = [primitive.get('indices'), primitive.get('attributes').get('POSITION')].find((it) => it.exists);
      if (sequence) total += modeOf(primitive).count(accessors.layout(sequence).count);
    } catch (error) {
      // Reading the primitive will meet the same fault, and report it.
      if (!isBroken(error)) throw error;
    }
  }
  return total;
}

function readIndices(file: GltfFile, primitive: Field, source: DracoPrimitive, vertexCount: number): Uint32Array {
  const reference = primitive.get('indices');
  const sequence = source.indices ?? (reference.exists ? source.accessors.indices(reference) : undefined);
  for (let i = 0; sequence && i < sequence.length; i++) {
    if (sequence[i] < vertexCount) continue;
    reference.fail(`has an index out of range: ${sequence[i]}, and the primitive has ${vertexCount} vertices`);
  }
  // Draco gives a list even where the primitive was a strip.
  const mode = source.indices && modeOf(primitive).topology === 'triangles' ? TRIANGLE_LIST : modeOf(primitive);
  return listIndices(file, mode, vertexCount, sequence);
}

function readVariants(file: GltfFile, primitive: Field): Map<number, number> {
  const names = file.root.extension('KHR_materials_variants').get('variants');
  const variants = new Map<number, number>();
  for (const mapping of primitive.extension('KHR_materials_variants').get('mappings').items()) {
    const material = mapping.get('material').indexIn(file.root.get('materials'));
    for (const variant of mapping.get('variants').items()) variants.set(variant.indexIn(names), material);
  }
  return variants;
}

async function readPrimitive(
  file: GltfFile,
  plain: Accessors,
  materials: Materials,
  primitive: Field,
  place: string,
): Promise<ModelPrimitive | undefined> {
  const fields = primitive.get('attributes');
  if (!fields.get('POSITION').exists) {
    file.warn('empty-primitive', primitive.describe('has no POSITION, and was left out'));
    return undefined;
  }
  const isDraco = primitive.extension('KHR_draco_mesh_compression').exists;
  const source = isDraco ? await decodeDraco(file, plain, primitive) : { accessors: plain };
  const { values: positions, count } = source.accessors.floats(fields.get('POSITION'), { widths: [3] });
  const attributesOf = (of: Field): Attributes => new Attributes(file, source.accessors, of, count);
  const attributes = attributesOf(fields);

  const material = materials.indexOf(primitive.get('material'));
  const variants = readVariants(file, primitive);
  const worn = [material, ...variants.values()];
  const [uv0, uv1] = materials
    .uvSetsOf(worn, primitive)
    .map((set) => attributes.finite(`TEXCOORD_${set}`, { widths: [2] }));
  const geometry: Geometry = {
    key: `${file.key}${primitive.pointer}`,
    topology: modeOf(primitive).topology,
    indices: readIndices(file, primitive, source, count),
    positions,
    normals: attributes.unchecked('NORMAL', 3),
    tangents: attributes.unchecked('TANGENT', 4),
    uv0: uv0?.values,
    uv1: uv1?.values,
    colors: attributes.colors(),
    custom: attributes.custom(),
    bounds: emptyBox(),
  };
  const targets = primitive
    .get('targets')
    .items()
    .map((target) => attributesOf(target).morphTarget());

  const read = { geometry, material, variants, targets, influences: attributes.influences() };
  return repairPrimitive(file, read, materials.list, place);
}

/**
 * A mesh's primitives, less those that draw nothing. One that is broken is left out with a warning, and its error
 * is among `faults`.
 * @param node The first node that shows the mesh, which warnings name.
 */
export async function readMesh(
  file: GltfFile,
  accessors: Accessors,
  materials: Materials,
  mesh: Field,
  node: Field,
): Promise<{ primitives: ModelPrimitive[]; faults: JobError[] }> {
  const [primitives, faults]: [ModelPrimitive[], JobError[]] = [[], []];
  const owner = node.name ? `node "${node.name}"` : node.pointer;
  for (const field of mesh.get('primitives').items()) {
    try {
      const primitive = await readPrimitive(
        file,
        accessors,
        materials,
        field,
        `${file.name}: ${field.pointer} (${owner})`,
      );
      if (primitive) primitives.push(primitive);
    } catch (error) {
      if (!isBroken(error)) throw error;
      faults.push(error);
      file.warn('invalid-primitive', `${error.message} So ${field.pointer} (${owner}) was left out.`);
    }
  }
  return { primitives, faults };
}
