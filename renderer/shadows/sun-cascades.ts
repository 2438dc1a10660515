// The tiles of a sun: one over all casters where that is sharp enough, else cascades along the view.
import { QUALITY } from '../document/quality.js';
import type { ShadowSource } from '../lights/light-kind.js';
import { lookAlong } from '../math/matrix.js';
import { clipFaces, planeThrough } from '../math/polytope.js';
import { addScaled, scale, type Vec3 } from '../math/vector.js';
import type { LightNode } from '../scene/nodes.js';
import { visiblePart } from '../view/frustum.js';
import { depthRange, poseOf, toViewSpace, viewPlanes, type Pose, type View } from '../view/view.js';
import { detailAt, type LightShadow, type PlanInput } from './shadow-plan.js';
import {
  extentOfInstances,
  intersectWindows,
  isEmptyWindow,
  padWindow,
  windowOfPoints,
  windowPlanes,
  windowSize,
  type Lens,
  type Window,
} from './window.js';

/** Each cascade ends this many times as far away as it starts, unless there would be too many. */
const CASCADE_RATIO = 2.5;
/** In sizes of the casters: how far beyond them a soft shadow still widens. */
const LONGEST_THROW = 8;
const MOST_CASCADES = 6;
/** Cascades overlap, so that one can fade into the next. */
const OVERLAP = 0.8;

function sunPose(light: LightNode, source: ShadowSource, sample: PlanInput['sample']): Pose {
  const pose = { ...poseOf(light.worldFromLight), origin: [0, 0, 0] as Vec3 };
  return sample && light.radius > 0 ? poseOf(lookAlong(pose.origin, source.origin, scale(pose.down, -1))) : pose;
}

/** The corners of what a view sees of the space that casters can shadow. */
function shadowedPoints(view: View, lens: Lens, shaded: Window, { casters }: PlanInput): Vec3[] {
  return clipFaces(visiblePart(view, casters.receiverBounds), windowPlanes(lens, shaded)).flat();
}

/** How near the camera anything that is seen can be, and how far. */
function depthsSeen(view: View, points: Vec3[]): [number, number] {
  const depths = points.map((point) => toViewSpace(view, point)[2]);
  const furthest = Math.max(...depths);
  return [Math.max(Math.min(...depths), furthest / 1000), furthest];
}

/**
 * A guess at how near the camera anything is. The bounds of a room hold the camera and say nothing, so its walls are
 * taken to be a metre away, or less in a small scene.
 */
function nearestSurface(view: View, { casters: { table, otherReceivers } }: PlanInput, furthest: number): number {
  const withinWalls = Math.min(furthest / 20, 1);
  const distances = Array.from(table.cull(viewPlanes(view)), (i) => table.distanceTo(i, view.origin) || withinWalls);
  return distances.reduce((a, b) => Math.min(a, b), otherReceivers.length > 0 ? withinWalls : furthest) * 0.8;
}

type Extent = ReturnType<typeof extentOfInstances>;

/** Widened to a coarse grid, so that it seldom changes. */
function steadied({ window, nearest, furthest }: Extent): Extent {
  const step = 2 ** Math.ceil(Math.log2(Math.max(...windowSize(window), 1e-9) / 6));
  const [down, up] = [Math.floor, Math.ceil].map((round) => (value: number) => round(value / step) * step);
  return {
    window: [down(window[0]), down(window[1]), up(window[2]), up(window[3])],
    nearest: down(nearest),
    furthest: up(furthest),
  };
}

export function planSun(light: LightNode, source: ShadowSource, input: PlanInput): LightShadow {
  const { casters, limits, quality, current } = input;
  const { table } = casters;
  const lens = { pose: sunPose(light, source, input.sample), perspective: false };
  const among = casters.seenFrom(scale(lens.pose.forward, -1), 0);
  const { softness } = source;
  const shadow: LightShadow = {
    pose: lens.pose,
    near: 0,
    far: 1,
    softness,
    layout: 'cascades',
    tiles: [],
    inView: true,
  };
  if (among.length === 0) return shadow;

  const tight = extentOfInstances(lens, table, among);
  const all = input.viewers === 'all-round' ? steadied(tight) : tight;
  const extent = Math.max(...windowSize(all.window));
  const slack = Math.max(all.furthest - all.nearest, extent) * 0.01 + 1e-9;
  [shadow.near, shadow.far] = [all.nearest - slack, all.furthest + slack];
  if (softness > 0) {
    // A penumbra goes on widening beyond the casters. Doubling keeps the range still while receivers move a little.
    const needed = Math.min(
      depthRange(lens.pose, casters.receiverBounds)[1] - shadow.near,
      LONGEST_THROW * (extent + slack),
    );
    while (shadow.far - shadow.near < needed) shadow.far += shadow.far - shadow.near;
  }
  const widestPenumbra = Math.min(softness * Math.max(shadow.far - shadow.near, extent), extent);
  const shaded = padWindow(all.window, widestPenumbra);
  const add = (window: Window, filterReach: number, side: number): void => {
    const inside = table.cull(windowPlanes(lens, padWindow(window, windowSize(window)[0] * 0.05)), among);
    shadow.tiles.push({
      ...lens,
      slot: shadow.tiles.length,
      window,
      filterReach,
      side: limits.cascadeSize ?? side,
      casters: inside,
    });
  };

  const largest = limits.cascadeSize ?? QUALITY[quality].shadows.largestCascade;
  if (input.viewers === 'all-round') {
    add(shaded, widestPenumbra, largest / 2);
    return shadow;
  }
  const seen = input.views
    .map((view) => ({ view, points: shadowedPoints(view, lens, shaded, input) }))
    .filter(({ points }) => points.length);
  if (seen.length === 0) return shadow;
  const density = (view: View, depth: number): number =>
    detailAt(view, depth, input) * QUALITY[quality].shadows.sunTexelsPerPixel;
  const sharpest = Math.max(
    ...seen.map(({ view, points }) => {
      const [nearest, furthest] = depthsSeen(view, points);
      return density(view, Math.min(nearest * 1.5, (nearest + furthest) / 2));
    }),
  );
  if ((limits.cascades ?? 1) === 1 && extent * sharpest <= largest * 1.4) {
    add(shaded, widestPenumbra, extent * sharpest);
    return shadow;
  }

  const points = shadowedPoints(current, lens, shaded, input);
  if (points.length === 0) return shadow;
  const [least, furthest] = depthsSeen(current, points);
  const nearest = Math.max(least, Math.min(nearestSurface(current, input, furthest), furthest / CASCADE_RATIO));
  const natural = current.perspective ? Math.ceil(Math.log(furthest / nearest) / Math.log(CASCADE_RATIO)) : 1;
  const count = limits.cascades ?? Math.min(Math.max(natural, 1), MOST_CASCADES);
  const split = (index: number): number => nearest * (furthest / nearest) ** (index / count);
  const faces = visiblePart(current, casters.receiverBounds);
  for (let index = 0; index < count; index++) {
    const [start, end] = [
      index === 0 ? 0 : split(index) * OVERLAP,
      index === count - 1 ? furthest * 2 : split(index + 1),
    ];
    const slab = [
      planeThrough(addScaled(current.origin, current.forward, start), current.forward),
      planeThrough(addScaled(current.origin, current.forward, end), scale(current.forward, -1)),
    ];
    const slice = windowOfPoints(lens, clipFaces(faces, slab).flat());
    const reach = Math.min(widestPenumbra, Math.max(...windowSize(slice)) * 0.1);
    const window = intersectWindows(padWindow(slice, reach), shaded);
    if (!isEmptyWindow(window))
      add(window, reach, Math.max(...windowSize(window)) * density(current, split(index)) * 1.5);
  }
  return shadow;
}
