// Focuses a thin lens, and decides how many samples depth of field and motion blur need.
import { snapshotOf, type Snapshot } from '../aov/correspondence.js';
import { longestStreak } from '../aov/longest-streak.js';
import { renderCenters, type DrawContext } from '../aov/render-centers.js';
import { QUALITY } from '../document/quality.js';
import { blurSamples, carryPinhole, circleOfConfusion, throughLens, type Blur } from '../lens/blur-samples.js';
import { shrinkCamera } from '../lens/pinholes.js';
import { boxCenter, isEmptyBox } from '../math/box.js';
import type { Camera } from '../scene/camera.js';
import { poseOf, toViewSpace, type Size } from '../view/view.js';
import type { Features } from './features.js';

/** An open shutter, in a scene that can move. */
export interface Shutter {
  /** As it closes and as it opens. */
  ends: Snapshot[];
  /** Brings the scene to a share of the open time, from -0.5 to 0.5, and gives the camera. */
  seek(share: number): Promise<Camera>;
}

const PROBE_SIDE = 64;
const FEWEST_SAMPLES = 8;
/** Pixels between the copies of a moving edge. Closer than this, they look like one streak. */
const STREAK_STEP = 1.5;
/** Pixels across a circle of confusion, over the root of its samples. The bokeh filter closes gaps this wide. */
const CIRCLE_STEP = 3;

/** The depths that a small copy of the picture shows, from its centre outwards. */
async function probeDepths(context: DrawContext, lens: Camera, picture: Size): Promise<number[]> {
  const camera = { ...lens, distortion: undefined };
  const middle = { ...camera, cx: camera.cx - (picture.width - 1) / 2, cy: camera.cy - (picture.height - 1) / 2 };
  const center = await renderCenters(context, { camera: middle, size: { width: 1, height: 1 }, buffers: ['depth'] });
  const { width, height, depth } = await renderCenters(context, {
    ...shrinkCamera(camera, picture, PROBE_SIDE),
    buffers: ['depth'],
  });
  const offCenter = (pixel: number): number =>
    Math.hypot((pixel % width) + 0.5 - width / 2, Math.floor(pixel / width) + 0.5 - height / 2);
  const outwards = [...depth.keys()].sort((a, b) => offCenter(a) - offCenter(b)).map((pixel) => depth[pixel]);
  return [center.depth[0], ...outwards].filter((each) => each > 0);
}

async function focus(
  features: Features,
  context: DrawContext,
  lens: Camera,
): Promise<{ camera: Camera; widestCircle: number }> {
  if (!lens.aperture) return { camera: lens, widestCircle: 0 };
  await features.surfaces.materials.ready;
  const depths = await probeDepths(context, lens, features.scene.job);
  // What is too small for the probe, such as a few particles, is somewhere near the middle of the scene.
  const middle = isEmptyBox(features.bounds)
    ? 0
    : toViewSpace(poseOf(lens.worldFromCamera), boxCenter(features.bounds))[2];
  if (middle > 0) depths.push(middle);
  const camera = { ...lens, focusDistance: lens.focusDistance ?? depths[0] ?? 1 };
  if (features.background || features.ground) depths.push(Infinity);
  return { camera, widestCircle: Math.max(0, ...depths.map((depth) => circleOfConfusion(camera, depth))) };
}

/** Returns the camera with its focus distance, and the picture's samples. */
export async function planBlur(
  features: Features,
  context: DrawContext,
  lens: Camera,
  shutter?: Shutter,
): Promise<{ camera: Camera; blur: Blur }> {
  const { job } = features.scene;
  const { camera, widestCircle } = await focus(features, context, lens);
  const { picture, lens: most } = QUALITY[job.quality];
  const now = snapshotOf(features.scene, lens);
  const streak = shutter?.ends.reduce((sum, end) => sum + longestStreak(now, end), 0) ?? 0;
  const needed = Math.max(
    Math.min((widestCircle / CIRCLE_STEP) ** 2, most.lensSamples),
    Math.min(streak / STREAK_STEP, most.timeSamples),
  );
  const count =
    picture.antialiasing === 'accumulate' ? job.samples : 2 ** Math.ceil(Math.log2(Math.max(needed, FEWEST_SAMPLES)));
  const seek: Blur['seek'] = async (index, of) => {
    const sample = blurSamples(of)[index];
    const then = await shutter?.seek(sample.time);
    const moved = then ? { ...then, focusDistance: then.focusDistance ?? camera.focusDistance } : camera;
    return (pinhole, lensScale = 1) =>
      throughLens(
        carryPinhole(pinhole, camera, moved),
        sample.lens.map((along) => along * lensScale),
      );
  };
  return { camera, blur: { count, widestCircle, seek } };
}
