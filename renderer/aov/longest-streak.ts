import { mat4d } from 'wgpu-matrix';
import { projectionOf } from '../lens/projection.js';
import { transformPoint, type Mat4 } from '../math/matrix.js';
import { isSame } from '../math/same.js';
import { readRows } from '../math/transform.js';
import type { Vec3 } from '../math/vector.js';
import { TRANSFORM_FLOATS } from '../scene/nodes.js';
import { Correspondence, type Snapshot } from './correspondence.js';
import { worldFromView } from './flow.js';

/** The most instances of a node, and vertices of a mesh, that are followed. */
const FOLLOWED = 48;

const spread = (count: number): number[] =>
  Array.from({ length: Math.min(count, FOLLOWED) }, (_, i) => Math.floor((i * count) / Math.min(count, FOLLOWED)));

function pixelFinder({
  camera,
}: Snapshot): (transform: Mat4, positions: Float32Array, vertex: number) => number[] | undefined {
  const [{ project }, toView, at] = [projectionOf(camera), mat4d.inverse(worldFromView(camera)), new Float64Array(3)];
  return (transform, positions, vertex) => {
    const point = transformPoint(transform, [...positions.subarray(3 * vertex, 3 * vertex + 3)] as Vec3);
    return project(...transformPoint(toView, point), at) ? [at[0], at[1]] : undefined;
  };
}

/** An estimate, from a few vertices, of the most pixels that anything moves between two moments. */
export function longestStreak(now: Snapshot, other: Snapshot): number {
  const match = new Correspondence(now, other);
  const isCameraStill = isSame(now.camera, other.camera, 2);
  // The world has no vertices to follow.
  if (now.worldVisible && !(isCameraStill && now.worldRotation === other.worldRotation)) return Infinity;
  const [here, there] = [now, other].map(pixelFinder);
  const [before, motion, after] = [0, 1, 2].map(() => mat4d.identity());
  let longest = 0;
  for (const [node, { geometry, transforms }] of now.nodes.entries()) {
    const moved = match.deformedPositions(node) ?? geometry.positions;
    for (const element of spread(transforms.length / TRANSFORM_FLOATS)) {
      if (!match.motionOf(node, element, motion, after) && isCameraStill) continue;
      readRows(transforms, element * TRANSFORM_FLOATS, before);
      for (const vertex of spread(moved.length / 3)) {
        const [from, to] = [here(before, geometry.positions, vertex), there(after, moved, vertex)];
        // A mesh that reaches behind the camera passes close to it, where anything moves quickly.
        if (!from || !to) return Infinity;
        longest = Math.max(longest, Math.hypot(to[0] - from[0], to[1] - from[1]));
      }
    }
  }
  return longest;
}
