// Chooses how a picture is exposed and stored: its exposure, its range and its precision.
import type { Look } from '../film/develop.js';
import type { RgbaImage } from '../film/encode/encode-image.js';
import { LARGEST_HALF } from '../film/encode/half.js';
import { meteredExposure } from '../film/exposure.js';
import type { Negative } from '../film/negative.js';
import { DisplayPlate, LinearPlate } from '../film/plates.js';
import type { Rect } from '../gpu/fullscreen.js';
import { linearColor } from '../math/color.js';
import { scale, type Vec3 } from '../math/vector.js';
import type { Camera } from '../scene/camera.js';
import { expose, type Exposure } from './expose.js';
import type { Scenery } from './scenery.js';

export type Picture = { image: RgbaImage; opaque: boolean } | { planes: LinearPlate['planes'] };
export type SampleListener = (
  negative: Negative,
  look: Look,
  rect: Rect,
  fraction: number,
  sample: number,
) => Promise<void>;

const WHITE: Vec3 = [1, 1, 1];
const METERING_SIDE = 96;
/** One clipped sample of four leaves at least this in its pixel. */
const MAYBE_CLIPPED = LARGEST_HALF / 4.1;
/** Trades the small end of half floats for the large, on a device that cannot blend float32. */
const WIDE_RANGE_PRE_EXPOSURE = 2 ** -8;

/** The stops that `exposure: "auto"` means for the scene as it is now. */
export async function meter(scenery: Scenery, camera: Camera): Promise<number> {
  const { width, height } = scenery.scene.job;
  const factor = Math.min(1, METERING_SIDE / Math.max(width, height));
  const size = { width: Math.ceil(width * factor), height: Math.ceil(height * factor) };
  const small = {
    ...camera,
    fx: camera.fx * factor,
    fy: camera.fy * factor,
    cx: camera.cx * factor,
    cy: camera.cy * factor,
  };
  const { preExposure } = scenery;
  const plate = new LinearPlate(scenery.gpu, size, { float: true, gain: 1 / preExposure });
  // As the picture itself is drawn, so that it needs no pipelines of its own.
  const quality = scenery.scene.job.quality === 'standard' ? 'standard' : 'draft';
  await expose(
    scenery,
    { camera: small, size, quality, format: 'rgba16float', preExposure, behindGlass: [0, 0, 0] },
    plate,
  );
  return meteredExposure(plate.planes as Float32Array[]);
}

export async function takePicture(
  scenery: Scenery,
  camera: Camera,
  stops: number,
  listener: SampleListener,
): Promise<Picture> {
  const { gpu, scene, surfaces } = scenery;
  const { job } = scene;
  const given = job.background === undefined ? undefined : linearColor(job.background);
  const background = given ?? (job.format === 'jpeg' ? WHITE : undefined);
  const glows = Boolean(scenery.volumes) || surfaces.instancesOf('transmissive').length > 0;
  const lookFor = (preExposure: number): Look => ({
    toneMap: job.toneMap,
    gain: 2 ** stops / preExposure,
    background,
  });
  const exposureFor = (format: Exposure['format'], preExposure: number, white: number): Exposure => ({
    camera,
    size: job,
    quality: job.quality,
    format,
    preExposure,
    behindGlass: scale(background ?? WHITE, white),
    glows: glows && job.format !== 'exr',
    onSample: (negative, ...progress) => listener(negative, lookFor(preExposure), ...progress),
  });

  if (job.format !== 'exr') {
    const plate = new DisplayPlate(gpu, job, lookFor(2 ** stops));
    await expose(scenery, exposureFor('rgba16float', 2 ** stops, 2 ** -stops), plate);
    return { image: plate.image, opaque: Boolean(background) || job.world.visible };
  }

  const exposeLinear = async (float: boolean): Promise<LinearPlate> => {
    const floatTarget = float && gpu.device.features.has('float32-blendable');
    if (job.precision === 'float' && !floatTarget) {
      scenery.context.warn('half-precision', 'This device cannot blend float32, so the colours have half precision.');
    }
    const preExposure = float && !floatTarget && job.precision === 'auto' ? WIDE_RANGE_PRE_EXPOSURE : 1;
    const plate = new LinearPlate(gpu, job, { float, gain: 1 / preExposure, background });
    await expose(scenery, exposureFor(floatTarget ? 'rgba32float' : 'rgba16float', preExposure, 1), plate);
    return plate;
  };
  // One clipped sample among many would go unnoticed, so `high` does not try half floats first.
  const startWide = job.precision === 'float' || (job.precision === 'auto' && job.quality === 'high');
  let plate = await exposeLinear(startWide);
  if (!startWide && job.precision === 'auto' && plate.peak >= MAYBE_CLIPPED) plate = await exposeLinear(true);
  if (job.precision === 'half' && plate.peak >= LARGEST_HALF) {
    scenery.context.warn('values-clipped', `Values over ${LARGEST_HALF} were clipped. "precision": "auto" keeps them.`);
  }
  if (job.precision === 'auto' && plate.peak <= LARGEST_HALF) plate.narrowToHalf();
  return { planes: plate.planes };
}
