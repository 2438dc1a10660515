// A window is the part of a light's picture plane that a tile covers: tangents for a point or spot, metres for a sun.
import type { InstanceTable } from '../gpu-scene/instance-table.js';
import type { Plane } from '../math/polytope.js';
import { planeThrough } from '../math/polytope.js';
import { addScaled, scale, type Vec3 } from '../math/vector.js';
import { toViewSpace, type Pose } from '../view/view.js';

/** Left, top, right, bottom. */
export type Window = [number, number, number, number];

/** Where a light looks from, and how. */
export interface Lens {
  pose: Pose;
  perspective: boolean;
}

export const EVERYTHING: Window = [-Infinity, -Infinity, Infinity, Infinity];
export const isEmptyWindow = (w: Window): boolean => !(w[0] <= w[2] && w[1] <= w[3]);
export const windowSize = (w: Window): [number, number] => [w[2] - w[0], w[3] - w[1]];
export const padWindow = (w: Window, by: number): Window => [w[0] - by, w[1] - by, w[2] + by, w[3] + by];

export const intersectWindows = (a: Window, b: Window): Window => [
  Math.max(a[0], b[0]),
  Math.max(a[1], b[1]),
  Math.min(a[2], b[2]),
  Math.min(a[3], b[3]),
];

function extend(window: Window, x: number, y: number): void {
  if (x < window[0]) window[0] = x;
  if (y < window[1]) window[1] = y;
  if (x > window[2]) window[2] = x;
  if (y > window[3]) window[3] = y;
}

/** Of points that are not behind the lens. */
export function windowOfPoints({ pose, perspective }: Lens, points: Vec3[]): Window {
  const window: Window = [Infinity, Infinity, -Infinity, -Infinity];
  for (const point of points) {
    const [x, y, z] = toViewSpace(pose, point);
    if (perspective && z < 1e-12) return EVERYTHING;
    extend(window, perspective ? x / z : x, perspective ? y / z : y);
  }
  return window;
}

/** The window that holds some instances, and their least and greatest z. */
export function extentOfInstances(
  { pose, perspective }: Lens,
  { boxes }: InstanceTable,
  instances: Uint32Array,
): { window: Window; nearest: number; furthest: number } {
  const window: Window = [Infinity, Infinity, -Infinity, -Infinity];
  let [nearest, furthest] = [Infinity, -Infinity];
  const { origin, right, down, forward } = pose;
  const middle = (at: number, axis: Vec3): number =>
    (boxes[at] - origin[0]) * axis[0] + (boxes[at + 1] - origin[1]) * axis[1] + (boxes[at + 2] - origin[2]) * axis[2];
  const half = (at: number, axis: Vec3): number =>
    boxes[at + 3] * Math.abs(axis[0]) + boxes[at + 4] * Math.abs(axis[1]) + boxes[at + 5] * Math.abs(axis[2]);
  for (let i = 0; i < instances.length; i++) {
    const at = instances[i] * 6;
    const near = middle(at, forward) - half(at, forward);
    const far = middle(at, forward) + half(at, forward);
    nearest = Math.min(nearest, near);
    furthest = Math.max(furthest, far);
    for (let corner = 0; corner < (perspective ? 4 : 2); corner++) {
      const side = corner & 1 ? 1 : -1;
      const z = perspective ? Math.max(corner & 2 ? far : near, 1e-12) : 1;
      extend(window, (middle(at, right) + side * half(at, right)) / z, (middle(at, down) + side * half(at, down)) / z);
    }
  }
  return { window, nearest, furthest };
}

/** The four sides of the space that a window shows. */
export function windowPlanes({ pose, perspective }: Lens, window: Window): Plane[] {
  return window.map((edge, index) => {
    const axis = index & 1 ? pose.down : pose.right;
    const inward = index < 2 ? 1 : -1;
    return perspective
      ? planeThrough(pose.origin, scale(addScaled(axis, pose.forward, -edge), inward))
      : planeThrough(addScaled(pose.origin, axis, edge), scale(axis, inward));
  });
}
