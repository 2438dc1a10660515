// A probe's shape stands for its walls, and puts whatever is captured onto them. That misplaces the things that stand
// inside, and lets them mirror themselves. So the most prominent are captured apart, and found by their own bounds.
import type { InstanceTable } from '../gpu-scene/instance-table.js';
import { boxAround, boxCenter, boxSize } from '../math/box.js';
import { boxPlanes } from '../math/polytope.js';
import { scale, type Vec3 } from '../math/vector.js';
import type { Geometry } from '../scene/geometry.js';
import type { ProbeNode } from '../scene/nodes.js';
import { surfaceKind } from '../shading/material-features.js';

export const MOST_CONTENTS = 8;
/** Radius over distance, below which being misplaced goes unnoticed. */
const LEAST_PROMINENCE = 0.08;

export interface Content {
  instance: number;
  center: Vec3;
  halfSize: Vec3;
  /** Whether an ellipsoid bounds it, and not only a box. */
  round: boolean;
}

function isRound({ positions, bounds }: Geometry): boolean {
  const [center, half] = [boxCenter(bounds), scale(boxSize(bounds), 0.5)];
  const offset = (at: number, axis: number): number => (positions[at + axis] - center[axis]) / (half[axis] || 1);
  for (let at = 0; at < positions.length; at += 3) {
    if (offset(at, 0) ** 2 + offset(at, 1) ** 2 + offset(at, 2) ** 2 > 1.2) return false;
  }
  return true;
}

export function contentsOf(probe: ProbeNode, table: InstanceTable): Content[] {
  const { boxes, batches, batchOf } = table;
  const prominence = (i: number): number =>
    Math.max(boxes[i * 6 + 3], boxes[i * 6 + 4], boxes[i * 6 + 5]) / table.distanceTo(i, probe.position, true);
  const standsInside = (i: number): boolean => {
    const axes = [0, 1, 2];
    const inside = axes.every(
      (axis) => Math.abs(boxes[i * 6 + axis] - probe.position[axis]) < probe.halfSize[axis] * 0.95,
    );
    const small = axes.filter((axis) => boxes[i * 6 + 3 + axis] < probe.halfSize[axis] * 0.6).length >= 2;
    return inside && small && table.distanceTo(i, probe.position) > 0;
  };
  return [
    ...table.cull(boxPlanes(boxAround(probe.position, probe.halfSize))).filter((i) => prominence(i) > LEAST_PROMINENCE),
  ]
    .filter((i) => standsInside(i) && surfaceKind(batches[batchOf[i]].material) === 'opaque')
    .sort((a, b) => prominence(b) - prominence(a))
    .slice(0, MOST_CONTENTS)
    .map((instance) => ({
      instance,
      center: [...boxes.subarray(instance * 6, instance * 6 + 3)] as Vec3,
      // A flat one needs some thickness to divide by.
      halfSize: [...boxes.subarray(instance * 6 + 3, instance * 6 + 6)].map(
        (half) => half + probe.halfSize[0] * 1e-3,
      ) as Vec3,
      round: isRound(batches[batchOf[instance]].geometry),
    }));
}
