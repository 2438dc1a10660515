// From a mesh as most formats have it, with a material for each face and vertices that are not shared, to primitives.
import { emptyBox } from '../../math/box.js';
import type { Vec3 } from '../../math/vector.js';
import type { Geometry } from '../../scene/geometry.js';
import type { ModelPrimitive } from '../../scene/model.js';
import type { ModelSource } from '../model-source.js';
import { creasedNormals } from '../repair/creased-normals.js';
import { isDirection } from '../repair/finite.js';
import { CORNERS, gatherVertices } from '../repair/vertices.js';
import { weld } from '../repair/weld.js';

/** Its arrays are given away: they may be changed. V runs up the image, as it does everywhere but in glTF. */
export interface MeshData
  extends
    Pick<Geometry, 'topology' | 'positions' | 'normals' | 'uv0' | 'uv1' | 'colors'>,
    Partial<Pick<ModelPrimitive, 'targets' | 'influences'>> {
  /** Without them, the vertices are taken in order. They must be in range. */
  indices?: Uint32Array;
  /** The index of a material, or one for each triangle, line or point. */
  materials: number | ArrayLike<number>;
}

/** Beyond this, float32 has steps of a millimetre. */
const FAR = 16_384;

/** Moves surveyed coordinates, which float32 cannot hold, next to the origin. Answers with what it took off them. */
export function recenter(positions: Float64Array): Vec3 {
  const origin = [0, 1, 2].map((axis) =>
    Math.abs(positions[axis]) > FAR && Number.isFinite(positions[axis]) ? Math.round(positions[axis]) : 0,
  ) as Vec3;
  if (origin.some(Boolean)) for (let i = 0; i < positions.length; i++) positions[i] -= origin[i % 3];
  return origin;
}

function inOrder(source: ModelSource, count: number): Uint32Array {
  const indices = source.allocate(Uint32Array, count);
  for (let i = 0; i < count; i++) indices[i] = i;
  return indices;
}

function countDirections(normals: Float32Array = new Float32Array()): number {
  let count = 0;
  for (let at = 0; at < normals.length; at += 3) count += Number(isDirection(normals, at));
  return count;
}

/** Keeps the normals that the file has, and makes the rest. No vertices are shared afterwards. */
function withNormals(source: ModelSource, primitive: ModelPrimitive, isIndexed: boolean): ModelPrimitive {
  const { indices } = primitive.geometry;
  const apart = isIndexed ? gatherVertices(source, primitive, indices, inOrder(source, indices.length)) : primitive;
  const [given, normals] = [apart.geometry.normals, creasedNormals(source, apart.geometry.positions)];
  for (let at = 0; given && at < given.length; at += 3) {
    if (isDirection(given, at)) for (let c = at; c < at + 3; c++) normals[c] = given[c];
  }
  return { ...apart, geometry: { ...apart.geometry, normals } };
}

function welded(source: ModelSource, primitive: ModelPrimitive): ModelPrimitive {
  const { geometry, targets, influences } = primitive;
  const { positions, normals, uv0, uv1, colors } = geometry;
  const morphed = targets.flatMap((target) => [target.positions, target.normals]);
  const arrays = [positions, normals, uv0, uv1, colors, influences?.joints, influences?.weights, ...morphed];
  const { places, firsts } = weld(
    arrays.filter((values) => values !== undefined),
    positions.length / 3,
  );
  return gatherVertices(source, primitive, firsts, places);
}

function splitByMaterial(source: ModelSource, whole: ModelPrimitive, materials: ArrayLike<number>): ModelPrimitive[] {
  const { indices, topology } = whole.geometry;
  const corners = CORNERS[topology];
  const counts = new Map<number, number>();
  for (let i = 0; i < indices.length / corners; i++)
    counts.set(materials[i], (counts.get(materials[i]) ?? 0) + corners);
  if (counts.size === 1) return [{ ...whole, material: materials[0] }];
  const lists = new Map([...counts].map(([key, count]) => [key, { list: source.allocate(Uint32Array, count), at: 0 }]));
  for (let i = 0; i < indices.length; i++) {
    const into = lists.get(materials[Math.floor(i / corners)])!;
    into.list[into.at++] = indices[i];
  }
  return [...lists].map(([material, { list }]) => ({
    ...whole,
    material,
    geometry: { ...whole.geometry, indices: list },
  }));
}

/** One primitive for each material, with normals and shared vertices. They are yet to be repaired and given keys. */
export function primitivesOf(source: ModelSource, mesh: MeshData): ModelPrimitive[] {
  const { materials, targets = [], influences, ...arrays } = mesh;
  const vertexCount = mesh.positions.length / 3;
  const indices = mesh.indices ?? inOrder(source, vertexCount);
  if (indices.length === 0) return [];
  for (const uvs of [mesh.uv0, mesh.uv1]) {
    for (let i = 0; uvs && i < uvs.length; i++) uvs[i] = (i % 2 === 0 ? uvs[i] : 1 - uvs[i]) || 0;
  }
  // Scanners write zeros where they have no normals.
  const directions = countDirections(mesh.normals);
  const normals = directions > 0 ? mesh.normals : undefined;
  const geometry: Geometry = { ...arrays, indices, normals, custom: {}, bounds: emptyBox() };
  let whole: ModelPrimitive = { geometry, material: 0, variants: new Map(), targets, influences };

  const lacksNormals = mesh.topology === 'triangles' && directions < vertexCount;
  if (lacksNormals) whole = withNormals(source, whole, mesh.indices !== undefined);
  if (lacksNormals || (!mesh.indices && mesh.topology !== 'points')) whole = welded(source, whole);
  return typeof materials === 'number'
    ? [{ ...whole, material: materials }]
    : splitByMaterial(source, whole, materials);
}
