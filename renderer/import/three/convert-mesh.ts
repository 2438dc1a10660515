import type { ModelPrimitive } from '../../scene/model.js';
import type { MeshData } from '../build/meshes.js';
import type { ModelSource } from '../model-source.js';
import { CORNERS } from '../repair/vertices.js';
import type { Attribute, BufferGeometry, Object3D } from './three-types.js';

/** A copy with `width` floats for each of `count` vertices, or undefined if the attribute does not cover them all. */
function floatsOf(
  source: ModelSource,
  attribute: Attribute | undefined,
  count: number,
  width: number,
): Float32Array | undefined {
  if (attribute?.count !== count) return undefined;
  const { array, itemSize } = attribute;
  // Only colours have a fourth number. Alpha is not read, since exporters leave it at zero.
  const values = source.allocate(Float32Array, count * width).fill(1);
  for (let i = 0; i < count; i++) {
    for (let c = 0; c < Math.min(width, itemSize, 3); c++) values[i * width + c] = array[i * itemSize + c];
  }
  return values;
}

const withoutNaN = (values: Float32Array | undefined): Float32Array | undefined =>
  values?.map((value) => (Number.isFinite(value) ? value : 0));

function influencesOf(
  source: ModelSource,
  { geometry, skeleton }: Object3D,
  count: number,
): ModelPrimitive['influences'] {
  const { skinIndex, skinWeight } = geometry!.attributes;
  if (!skeleton?.bones.length || skinIndex?.count !== count || skinWeight?.count !== count) return undefined;
  const [joints, weights] = [source.allocate(Uint16Array, count * 4), source.allocate(Float32Array, count * 4)];
  for (let i = 0; i < joints.length; i++) {
    const [joint, weight] = [skinIndex.array[i], skinWeight.array[i]];
    if (!(joint >= 0 && joint < skeleton.bones.length && weight > 0 && weight < Infinity)) continue;
    joints[i] = joint;
    weights[i] = weight;
  }
  return { perVertex: 4, joints, weights };
}

/** For each element, its place in the object's list of materials. One that is in no group has the last. */
export function materialSlots(
  { groups }: BufferGeometry,
  elements: number,
  corners: number,
  slots: number,
): Int32Array {
  const places = new Int32Array(elements).fill(slots - 1);
  for (const { start, count, materialIndex } of groups) {
    if (materialIndex >= 0 && materialIndex < slots)
      places.fill(materialIndex, start / corners, (start + count) / corners);
  }
  return places;
}

/** The geometry of a mesh or a line, without its materials. */
export function convertGeometry(source: ModelSource, object: Object3D): Omit<MeshData, 'materials'> | undefined {
  const { attributes, index, morphAttributes } = object.geometry!;
  const count = attributes.position?.count ?? 0;
  const topology = object.isMesh ? 'triangles' : 'lines';
  if (count < CORNERS[topology]) return undefined;
  const isStrip = object.isLine && !object.isLineSegments;
  const strip = isStrip ? new Uint32Array(count * 2 - 2).map((_, i) => (i + 1) >> 1) : undefined;
  if (!Number.isInteger(count) || (!index && !isStrip && count % CORNERS[topology] !== 0)) {
    source.fail(`the mesh "${object.name}" is cut short: its ${count} vertices do not make whole ${topology}`);
  }
  const floats = (attribute: Attribute | undefined, width: number): Float32Array | undefined =>
    floatsOf(source, attribute, count, width);
  const colors = withoutNaN(floats(attributes.color, 4));
  return {
    topology,
    indices: index ? Uint32Array.from(index.array) : strip,
    positions: floats(attributes.position, 3)!,
    normals: floats(attributes.normal, 3),
    uv0: withoutNaN(floats(attributes.uv, 2)),
    uv1: withoutNaN(floats(attributes.uv1, 2)),
    // A set of colours that was never painted is black.
    colors: colors?.some((value, i) => i % 4 < 3 && value > 0) ? colors : undefined,
    targets: (morphAttributes.position ?? []).map((target) => ({ positions: withoutNaN(floats(target, 3)) })),
    influences: influencesOf(source, object, count),
  };
}
