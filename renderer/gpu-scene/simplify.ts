// Coarse levels of detail for meshes that are drawn small and often: in shadow tiles and in the world's occlusion.
import type { MeshoptSimplifier } from 'meshoptimizer/simplifier';
import type { Geometry } from '../scene/geometry.js';

export type Simplifier = typeof MeshoptSimplifier;

let loading: Promise<Simplifier> | undefined;

/** Only once, and early: even a repeated import waits its turn on the thread pool, behind the image decoders. */
export function loadSimplifier(): Promise<Simplifier> {
  return (loading ??= import('meshoptimizer/simplifier').then(({ MeshoptSimplifier }) =>
    MeshoptSimplifier.ready.then(() => MeshoptSimplifier),
  ));
}

const CELLS_PER_AXIS = 1024;

/**
 * Merges the vertices in each cell of a grid (Rossignac and Borrel 1993). This is quick, closes the seams that would
 * stop edge collapses, and leaves few triangles for the slower step.
 */
function clusterVertices(
  { positions, indices, bounds }: Geometry,
  cell: number,
): { kept: number[]; triangles: Uint32Array } {
  const vertexCount = positions.length / 3;
  const bits = Math.ceil(Math.log2(vertexCount + 1)) + 1;
  const slotCells = new Int32Array(1 << bits).fill(-1);
  const slotClusters = new Int32Array(1 << bits);
  const clusterOf = new Uint32Array(vertexCount);
  const kept: number[] = [];
  for (let vertex = 0; vertex < vertexCount; vertex++) {
    let key = 0;
    for (let axis = 0; axis < 3; axis++) {
      const index = Math.round((positions[vertex * 3 + axis] - bounds.min[axis]) / cell);
      key = key * CELLS_PER_AXIS + Math.min(Math.max(index, 0), CELLS_PER_AXIS - 1);
    }
    let slot = Math.imul(key, 0x9e3779b1) >>> (32 - bits);
    while (slotCells[slot] !== key && slotCells[slot] !== -1) slot = (slot + 1) & ((1 << bits) - 1);
    if (slotCells[slot] === -1) {
      slotCells[slot] = key;
      slotClusters[slot] = kept.push(vertex) - 1;
    }
    clusterOf[vertex] = slotClusters[slot];
  }

  const triangles = new Uint32Array(indices.length);
  let count = 0;
  for (let i = 0; i < indices.length; i += 3) {
    const a = (triangles[count] = clusterOf[indices[i]]);
    const b = (triangles[count + 1] = clusterOf[indices[i + 1]]);
    const c = (triangles[count + 2] = clusterOf[indices[i + 2]]);
    if (a !== b && b !== c && a !== c) count += 3;
  }
  return { kept, triangles: triangles.subarray(0, count) };
}

/** Triangles over the same vertices that stay within about `error` of the surface. Only positions are respected. */
export function simplify(simplifier: Simplifier, geometry: Geometry, error: number): Uint32Array {
  const { kept, triangles } = clusterVertices(geometry, error * 1.5);
  if (triangles.length === 0) return triangles;
  const positions = new Float32Array(kept.length * 3);
  for (let i = 0; i < positions.length; i++) positions[i] = geometry.positions[kept[(i / 3) | 0] * 3 + (i % 3)];
  const [collapsed] = simplifier.simplify(triangles, positions, 3, 0, error, ['ErrorAbsolute']);
  return collapsed.map((cluster) => kept[cluster]);
}
