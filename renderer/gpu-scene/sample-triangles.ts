// Picks a bounded number of a scene's triangles: all those of small meshes, and the largest of large ones.
import { boxSize } from '../math/box.js';
import type { Geometry } from '../scene/geometry.js';
import { TRANSFORM_FLOATS, type MeshNode } from '../scene/nodes.js';
import type { Triangles } from './coplanar-triangles.js';
import { isMirrored } from './instance-table.js';

export interface SampledTriangles extends Triangles {
  /** For each triangle, the index of its node, and its own index in that node's geometry. */
  nodes: Uint32Array;
  indices: Uint32Array;
}

/** Of a mesh's size, which exporters round to about this, and of its distance from the origin, which float32 rounds. */
const TOLERANCE = { size: 2e-5, distance: 1e-6 };

const instanceCount = ({ transforms }: MeshNode): number => transforms.length / TRANSFORM_FLOATS;

/** The most triangles that each node may have, so that all together have `budget`. */
function fairShare(counts: number[], budget: number): number {
  let left = budget;
  for (const [rank, count] of counts.toSorted((a, b) => a - b).entries()) {
    if (count * (counts.length - rank) > left) return Math.floor(left / (counts.length - rank));
    left -= count;
  }
  return Infinity;
}

function findLargest({ indices, positions }: Geometry, count: number): Uint32Array {
  const total = indices.length / 3;
  if (count >= total) return new Uint32Array(total).map((_, i) => i);
  const sizes = new Float32Array(total);
  for (let i = 0; i < total; i++) {
    const a = indices[i * 3] * 3;
    const b = indices[i * 3 + 1] * 3;
    const c = indices[i * 3 + 2] * 3;
    let uu = 0;
    let uv = 0;
    let vv = 0;
    for (let axis = 0; axis < 3; axis++) {
      const u = positions[b + axis] - positions[a + axis];
      const v = positions[c + axis] - positions[a + axis];
      uu += u * u;
      uv += u * v;
      vv += v * v;
    }
    sizes[i] = Math.sqrt(Math.abs(uu * vv - uv * uv));
  }
  // The top bits of a positive float sort it to within a factor of 1.25, which is near enough.
  const ranks = new Uint32Array(sizes.buffer);
  const histogram = new Uint32Array(1024);
  for (let i = 0; i < total; i++) histogram[(ranks[i] = (ranks[i] >>> 21) & 1023)]++;
  let [least, spare] = [1023, count];
  while (histogram[least] < spare) spare -= histogram[least--];
  const largest = new Uint32Array(count);
  for (let i = 0, to = 0; i < total; i++)
    if (ranks[i] > least || (ranks[i] === least && spare-- > 0)) largest[to++] = i;
  return largest;
}

const chosen = new WeakMap<Geometry, Uint32Array>();

/** In their order in the geometry. */
function largestTriangles(geometry: Geometry, most: number): Uint32Array {
  const count = Math.min(most, geometry.indices.length / 3);
  if (chosen.get(geometry)?.length !== count) chosen.set(geometry, findLargest(geometry, count));
  return chosen.get(geometry)!;
}

function toleranceOf({ bounds }: Geometry, rows: Float32Array): number {
  const stretch = Math.max(
    ...[0, 1, 2].map((axis) => Math.hypot(rows[axis], rows[axis + 4], rows[axis + 8]) * boxSize(bounds)[axis]),
  );
  const offset = Math.hypot(rows[3], rows[7], rows[11]);
  return TOLERANCE.size * stretch + TOLERANCE.distance * offset;
}

/** In scene space, node by node, and wound so that a mirrored instance's triangles still face the way that they show. */
export function sampleTriangles(nodes: readonly MeshNode[], among: number[], budget: number): SampledTriangles {
  const share = fairShare(
    among.map((node) => (nodes[node].geometry.indices.length / 3) * instanceCount(nodes[node])),
    budget,
  );
  const picks = among.map((node) =>
    largestTriangles(nodes[node].geometry, Math.floor(share / instanceCount(nodes[node]))),
  );
  const count = among.reduce((sum, node, i) => sum + picks[i].length * instanceCount(nodes[node]), 0);
  const sampled = {
    corners: new Float64Array(count * 9),
    tolerances: new Float64Array(count),
    nodes: new Uint32Array(count),
    indices: new Uint32Array(count),
  };
  let first = 0;
  for (const [i, node] of among.entries()) {
    const { geometry, transforms } = nodes[node];
    for (let at = 0; at < transforms.length && picks[i].length > 0; at += TRANSFORM_FLOATS) {
      const rows = transforms.subarray(at, at + TRANSFORM_FLOATS);
      writeCorners(geometry, picks[i], rows, sampled.corners.subarray(first * 9));
      sampled.tolerances.fill(toleranceOf(geometry, rows), first, first + picks[i].length);
      sampled.nodes.fill(node, first, first + picks[i].length);
      sampled.indices.set(picks[i], first);
      first += picks[i].length;
    }
  }
  return sampled;
}

function writeCorners(
  { indices, positions }: Geometry,
  triangles: Uint32Array,
  m: Float32Array,
  out: Float64Array,
): void {
  const mirrored = isMirrored(m, 0);
  for (let i = 0, to = 0; i < triangles.length; i++) {
    for (let corner = 0; corner < 3; corner++) {
      const at = indices[triangles[i] * 3 + (mirrored ? 2 - corner : corner)] * 3;
      for (let row = 0; row < TRANSFORM_FLOATS; row += 4) {
        out[to++] =
          m[row] * positions[at] + m[row + 1] * positions[at + 1] + m[row + 2] * positions[at + 2] + m[row + 3];
      }
    }
  }
}
