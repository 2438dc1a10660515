// The tiles of a light with a position: one for a narrow cone, else the faces of a cube.
import { QUALITY } from '../document/quality.js';
import type { ShadowSource } from '../lights/light-kind.js';
import { halfAngleOf, reachBox } from '../lights/light-reach.js';
import { boxRadius, isEmptyBox } from '../math/box.js';
import { boxPlanes, clipFaces, planeThrough } from '../math/polytope.js';
import { addScaled, ceilPowerOfTwo, distance, subtract, type Vec3 } from '../math/vector.js';
import type { LightNode } from '../scene/nodes.js';
import { cubePoses } from '../view/frustum.js';
import { poseOf, toViewSpace, type Pose, type View } from '../view/view.js';
import { detailAt, seenPart, type LightShadow, type PlanInput, type TileRequest } from './shadow-plan.js';
import {
  extentOfInstances,
  intersectWindows,
  isEmptyWindow,
  padWindow,
  windowOfPoints,
  windowPlanes,
  windowSize,
  type Window,
} from './window.js';

/** One tile wastes too many texels on the rim of a wider cone. */
const WIDEST_SINGLE_TILE = (62 * Math.PI) / 180;
/** In tangents. A penumbra is no wider, however near the caster is to the light. */
const LONGEST_FILTER_REACH = 0.3;

/** Texels for each unit of tangent at which they would be as large as the view's pixels, around these points. */
function matchingDensity(pose: Pose, points: Vec3[], range: number, view: View, input: PlanInput): number {
  const densities = points.map((point) => {
    const away = distance(point, pose.origin);
    // Most of the light lands in the nearer half of its reach.
    const share = Math.min(range / 2 / (away || 1), 0.7);
    const lit = addScaled(pose.origin, subtract(point, pose.origin), share);
    const z = Math.max(toViewSpace(pose, lit)[2], 0);
    return z * detailAt(view, Math.max(distance(lit, view.origin), z / 2), input);
  });
  return Math.sqrt(densities.reduce((sum, density) => sum + density ** 2, 0) / densities.length);
}

export function planLocalLight(light: LightNode, source: ShadowSource, input: PlanInput): LightShadow {
  const { casters, viewers } = input;
  const pose = { ...poseOf(light.worldFromLight), origin: source.origin };
  const lit = casters.receiversIn(reachBox(light));
  const { softness, stretch } = source;
  // Seen from another point of the sphere, the cone lands a little to one side.
  const angle = halfAngleOf(light) + (light.radius > 0 ? 0.15 : 0);
  const single = angle <= WIDEST_SINGLE_TILE;
  const near = Math.max(source.clearance, isEmptyBox(lit) ? 1 : ceilPowerOfTwo(boxRadius(lit) * 1e-6 + 1e-9));
  const shadow: LightShadow = {
    pose,
    near,
    far: Infinity,
    softness,
    stretch,
    layout: single ? 'single' : 'cube',
    tiles: [],
    inView: false,
  };
  if (isEmptyBox(lit)) return shadow;

  const seen = input.views
    .map((view) => ({ view, faces: seenPart(viewers, view, lit) }))
    .filter(({ faces }) => faces.length);
  if (seen.length === 0) return shadow;
  const everyCaster = casters.seenFrom(pose.origin, 1);
  const inReach = light.range === Infinity ? everyCaster : casters.table.cull(boxPlanes(reachBox(light)), everyCaster);
  const nearby = inReach.filter(
    (instance) => casters.table.distanceTo(instance, pose.origin) < light.range + light.radius,
  );
  const front = stretch ? [planeThrough(pose.origin, pose.forward)] : [];
  const whole = padWindow([0, 0, 0, 0], single ? Math.tan(angle) : 1);

  (single ? [pose] : cubePoses(pose.origin)).forEach((facePose, slot) => {
    // A cube face's corners are 55° from its middle.
    if (Math.acos(Math.min(toViewSpace(pose, addScaled(pose.origin, facePose.forward, 1))[2], 1)) > angle + 0.96)
      return;
    const lens = { pose: facePose, perspective: true };
    const sides = [...windowPlanes(lens, whole), ...front];
    const watched = seen
      .map(({ view, faces }) => ({ view, points: clipFaces(faces, sides).flat() }))
      .filter(({ points }) => points.length);
    if (watched.length === 0) return;
    shadow.inView = true;

    const visible =
      viewers === 'fixed'
        ? windowOfPoints(
            lens,
            watched.flatMap(({ points }) => points),
          )
        : whole;
    const tile = frameCasters(lens.pose, intersectWindows(visible, whole), nearby, softness, input);
    if (!tile) return;
    const density = Math.max(
      ...watched.map(({ view, points }) => matchingDensity(facePose, points, light.range, view, input)),
    );
    const [width, height] = windowSize(tile.window);
    const extent = Math.max(Math.sqrt(width * height), width / 1.5, height / 1.5);
    shadow.tiles.push({
      ...lens,
      ...tile,
      slot,
      side: extent * density * QUALITY[input.quality].shadows.lampTexelsPerPixel,
    });
  });
  return shadow;
}

/** Narrows a window to the casters in it, leaving room for their penumbrae. Undefined if there are none. */
function frameCasters(
  pose: Pose,
  receivers: Window,
  among: Uint32Array,
  softness: number,
  { casters: { table }, viewers }: PlanInput,
): Pick<TileRequest, 'window' | 'filterReach' | 'casters'> | undefined {
  const lens = { pose, perspective: true };
  const castersIn = (window: Window): Uint32Array => table.cull(windowPlanes(lens, window), among);
  const casters = castersIn(padWindow(receivers, softness > 0 ? LONGEST_FILTER_REACH : 0.02));
  const extent = extentOfInstances(lens, table, casters);
  const filterReach = Math.min(softness / Math.max(extent.nearest, 1e-9), LONGEST_FILTER_REACH);
  const window = intersectWindows(padWindow(receivers, filterReach), extent.window);
  if (isEmptyWindow(window)) return undefined;
  if (viewers !== 'all-round') return { window, filterReach, casters };
  const steadyReach = Math.min(2 ** Math.ceil(Math.log2(filterReach)), LONGEST_FILTER_REACH);
  return { window: padWindow(receivers, steadyReach), filterReach: steadyReach, casters };
}
