// Chooses how a picture is exposed and stored: its exposure, its range and its precision.
import type { RgbaImage } from '../codecs/encode/encode-image.js';
import { lacksAlpha } from '../document/output-formats.js';
import { QUALITY } from '../document/quality.js';
import type { Accumulation } from '../film/accumulation.js';
import { DisplayFilm, LinearFilm } from '../film/film.js';
import type { Display } from '../film/tone-map.js';
import { keepsItsColors } from '../film/unlit-share.js';
import type { Rect } from '../gpu/fullscreen.js';
import type { Blur } from '../lens/blur-samples.js';
import { linearColor } from '../math/color.js';
import { LARGEST_HALF } from '../math/half.js';
import { scale, type Vec3 } from '../math/vector.js';
import type { Camera } from '../scene/camera.js';
import type { PictureRequest } from './accumulate-samples.js';
import type { Features } from './features.js';
import { renderPicture } from './render-picture.js';

export type Picture = ({ image: RgbaImage; opaque: boolean } | { planes: LinearFilm['planes'] }) & {
  /** The mean alpha, before any background colour. */
  coverage: number;
};
export type SampleListener = (
  accumulation: Accumulation | undefined,
  display: Display,
  rect: Rect,
  fraction: number,
  sample: number,
) => Promise<void>;

const WHITE: Vec3 = [1, 1, 1];
/** One clipped sample of four leaves at least this in its pixel. */
const MAYBE_CLIPPED = LARGEST_HALF / 4.1;
/** Trades the small end of half floats for the large, on a device that cannot blend float32. */
const WIDE_RANGE_PRE_EXPOSURE = 2 ** -8;

export async function renderColor(
  features: Features,
  camera: Camera,
  stops: number,
  { listener, previews }: { listener: SampleListener; previews: boolean },
  blur?: Blur,
): Promise<Picture> {
  const { gpu, scene, surfaces } = features;
  const { job } = scene;
  const given = job.background === undefined ? undefined : linearColor(job.background);
  const background = given ?? (lacksAlpha(job.format) ? WHITE : undefined);
  const glows = Boolean(features.volumes) || surfaces.instancesOf('transmissive').length > 0;
  // The neutral tone map is for keeping colours true, so it leaves unlit ones alone. With nothing else it needs no mask.
  const { batches } = surfaces.table;
  const keepsUnlit = job.toneMap === 'neutral' && job.format !== 'exr' && batches.some(keepsItsColors);
  const onlyUnlit = keepsUnlit && batches.every(keepsItsColors) && !features.background && !features.volumes;
  const displayFor = (preExposure: number): Display => ({
    toneMap: onlyUnlit ? 'none' : job.toneMap,
    gain: 2 ** stops / preExposure,
    background,
    forWhitePage: Boolean(features.ground),
  });
  const requestFor = (format: PictureRequest['format'], preExposure: number, white: number): PictureRequest => ({
    camera,
    size: job,
    quality: job.quality,
    format,
    preExposure,
    behindGlass: scale(background ?? WHITE, white),
    glows: glows && job.format !== 'exr',
    masksUnlit: keepsUnlit && !onlyUnlit,
    previews: previews && QUALITY[job.quality].picture.antialiasing === 'accumulate',
    onSample: (accumulation, ...progress) => listener(accumulation, displayFor(preExposure), ...progress),
  });

  if (job.format !== 'exr') {
    const film = new DisplayFilm(gpu, job, displayFor(2 ** stops));
    await renderPicture(features, requestFor('rgba16float', 2 ** stops, 2 ** -stops), film, blur);
    return { image: film.image, opaque: Boolean(background) || job.world.visible, coverage: film.coverage };
  }

  const renderLinear = async (float: boolean): Promise<LinearFilm> => {
    const floatTarget = float && gpu.device.features.has('float32-blendable');
    if (job.precision === 'float' && !floatTarget) {
      features.context.warn('half-precision', 'This device cannot blend float32, so the colours have half precision.');
    }
    const preExposure = float && !floatTarget && job.precision === 'auto' ? WIDE_RANGE_PRE_EXPOSURE : 1;
    const film = new LinearFilm(gpu, job, { float, gain: 1 / preExposure, background });
    await renderPicture(features, requestFor(floatTarget ? 'rgba32float' : 'rgba16float', preExposure, 1), film, blur);
    return film;
  };
  // One clipped sample among many would go unnoticed, so `high` does not try half floats first.
  const startWide =
    job.precision === 'float' ||
    (job.precision === 'auto' && QUALITY[job.quality].picture.antialiasing === 'accumulate');
  let film = await renderLinear(startWide);
  if (!startWide && job.precision === 'auto' && film.peak >= MAYBE_CLIPPED) film = await renderLinear(true);
  if (job.precision === 'half' && film.peak >= LARGEST_HALF) {
    features.context.warn(
      'values-clipped',
      `Values over ${LARGEST_HALF} were clipped. "precision": "auto" keeps them.`,
    );
  }
  if (job.precision === 'auto' && film.peak <= LARGEST_HALF) film.narrowToHalf();
  return { planes: film.planes, coverage: film.coverage };
}
