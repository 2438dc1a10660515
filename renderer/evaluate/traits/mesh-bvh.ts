// A bounding volume hierarchy over one geometry's triangles, for the rays that traits cast.
import { emptyBox, type Box } from '../../math/box.js';
import { add, cross, dot, scale, subtract, type Vec3 } from '../../math/vector.js';
import type { Geometry } from '../../scene/geometry.js';

export interface Ray {
  origin: Vec3;
  /** The direction may have any length. Distances are multiples of it. */
  direction: Vec3;
}

export interface TriangleHit {
  distance: number;
  /** The normal may have any length and face either side. It is interpolated where the geometry has normals. */
  normal: Vec3;
}

/** A branch is split when a ray first enters it, so a few rays into a large mesh build little of the tree. */
interface Branch {
  box: Box;
  triangles: Uint32Array;
  children?: Branch[];
}

const LEAF_TRIANGLES = 8;
/** Lets a ray through an edge hit one of the two triangles there, whichever way rounding goes. */
const EDGE = 1e-9;

export function hitsBox({ origin, direction }: Ray, { min, max }: Box, reach: number): boolean {
  let [enter, leave] = [0, reach];
  for (let axis = 0; axis < 3; axis++) {
    const slack = (max[axis] - min[axis]) * EDGE;
    const [low, high] = [min[axis] - slack - origin[axis], max[axis] + slack - origin[axis]];
    if (direction[axis] === 0) {
      if (low > 0 || high < 0) return false;
      continue;
    }
    enter = Math.max(enter, Math.min(low / direction[axis], high / direction[axis]));
    leave = Math.min(leave, Math.max(low / direction[axis], high / direction[axis]));
  }
  return enter <= leave * (1 + EDGE);
}

function branchOf({ indices, positions }: Geometry, triangles: Uint32Array): Branch {
  const box = emptyBox();
  for (const triangle of triangles) {
    for (let i = 0; i < 9; i++) {
      const value = positions[indices[triangle * 3 + ((i / 3) | 0)] * 3 + (i % 3)];
      if (value < box.min[i % 3]) box.min[i % 3] = value;
      if (value > box.max[i % 3]) box.max[i % 3] = value;
    }
  }
  return { box, triangles };
}

/** Splits at the middle of the longest side, or into equal halves if every triangle falls on one side of that. */
function split(geometry: Geometry, { box, triangles }: Branch): Branch[] {
  const size = subtract(box.max, box.min);
  const axis = size.indexOf(Math.max(...size));
  const at = (corner: number): number => geometry.positions[geometry.indices[corner] * 3 + axis];
  let below = 0;
  for (const [i, triangle] of triangles.entries()) {
    if ((at(triangle * 3) + at(triangle * 3 + 1) + at(triangle * 3 + 2)) / 3 >= box.min[axis] + size[axis] / 2)
      continue;
    triangles[i] = triangles[below];
    triangles[below++] = triangle;
  }
  if (below === 0 || below === triangles.length) below = triangles.length >> 1;
  return [branchOf(geometry, triangles.subarray(0, below)), branchOf(geometry, triangles.subarray(below))];
}

/** Intersects a ray and a triangle (Möller and Trumbore, 1997). */
function hitTriangle(
  { indices, positions, normals }: Geometry,
  triangle: number,
  { origin, direction }: Ray,
  reach: number,
): TriangleHit | undefined {
  const corners = (values: Float32Array): Vec3[] =>
    [0, 1, 2].map((i) => indices[triangle * 3 + i] * 3).map((at) => [values[at], values[at + 1], values[at + 2]]);
  const [a, b, c] = corners(positions);
  const [ab, ac, toOrigin] = [subtract(b, a), subtract(c, a), subtract(origin, a)];
  const [p, q] = [cross(direction, ac), cross(toOrigin, ab)];
  const [u, v, distance] = [dot(toOrigin, p), dot(direction, q), dot(ac, q)].map((value) => value / dot(ab, p));
  if (!(u >= -EDGE && v >= -EDGE && u + v <= 1 + EDGE && distance >= 0 && distance < reach)) return undefined;
  const weights = [1 - u - v, u, v];
  return {
    distance,
    normal: normals
      ? corners(normals)
          .map((normal, i) => scale(normal, weights[i]))
          .reduce(add)
      : cross(ab, ac),
  };
}

const trees = new WeakMap<Geometry, Branch>();

/** The nearest hit within `reach`, on either side of a triangle. The ray is in the geometry's own space. */
export function hitGeometry(geometry: Geometry, ray: Ray, reach: number): TriangleHit | undefined {
  if (geometry.topology !== 'triangles' || !hitsBox(ray, geometry.bounds, reach)) return undefined;
  if (!trees.has(geometry)) {
    trees.set(geometry, {
      box: geometry.bounds,
      triangles: new Uint32Array(geometry.indices.length / 3).map((_, i) => i),
    });
  }
  let nearest: TriangleHit | undefined;
  const pending = [trees.get(geometry)!];
  for (let branch; (branch = pending.pop());) {
    if (!hitsBox(ray, branch.box, nearest?.distance ?? reach)) continue;
    if (branch.triangles.length > LEAF_TRIANGLES) pending.push(...(branch.children ??= split(geometry, branch)));
    else
      for (const triangle of branch.triangles)
        nearest = hitTriangle(geometry, triangle, ray, nearest?.distance ?? reach) ?? nearest;
  }
  return nearest;
}
