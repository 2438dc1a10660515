// Where a caster must be to shadow a part of the scene.
import { boxAround, boxCorners, unionBox, type Box } from '../math/box.js';
import { boxFaces, boxPlanes, clipFaces, planeThrough, type Plane } from '../math/polytope.js';
import { add, addScaled, scale, subtract, type Vec3 } from '../math/vector.js';
import { depthRange } from '../view/view.js';
import type { PlacedTile, ShadowPlan } from './plan-shadows.js';
import { padWindow, windowOfPoints, windowPlanes, windowSize } from './window.js';

/** How far a lookup strays from its receiver, apart from a penumbra. */
const FILTER_TEXELS = 4;
/** In radii of the light, the widest search for blockers. `localVisibility` agrees. */
const SEARCH_RADII = 3;

const texelOf = ({ window, square }: PlacedTile): number =>
  Math.max(...windowSize(window)) / (square?.side ?? Infinity);

/** The space from which something can shadow a box through this tile, or undefined if the tile does not face it. */
export function spaceBefore(plan: ShadowPlan, tile: PlacedTile, box: Box): Plane[] | undefined {
  const { pose, perspective, filterReach } = tile;
  const furthest = depthRange(pose, box)[1];
  const margin = FILTER_TEXELS * texelOf(tile);
  if (!perspective) {
    const window = padWindow(windowOfPoints(tile, boxCorners(box)), filterReach + margin);
    const end = addScaled(pose.origin, pose.forward, furthest + margin);
    return [...windowPlanes(tile, window), planeThrough(end, scale(pose.forward, -1))];
  }
  const pad = SEARCH_RADII * plan.shadows[tile.shadowIndex]!.softness + margin * Math.max(furthest, 0);
  const padding: Vec3 = [pad, pad, pad];
  const padded = { min: subtract(box.min, padding), max: add(box.max, padding) };
  if (clipFaces(boxFaces(padded), windowPlanes(tile, tile.window)).length === 0) return undefined;
  return boxPlanes(unionBox(padded, boxAround(pose.origin, padding)));
}
