// Renders a camera's picture onto a film, from the pinhole views that its lens needs. lens/projection.ts says how.
import { BokehFilter } from '../film/bokeh-filter.js';
import type { Film } from '../film/film.js';
import { fillFilm, PinholeFilm } from '../film/resampled-film.js';
import { circleOfConfusion, type Blur } from '../lens/blur-samples.js';
import { hasRayForEveryPixel, isResampled, pinholesOf, type Pinhole } from '../lens/pinholes.js';
import { Resampler } from '../lens/resample.js';
import { JobError } from '../problems.js';
import { accumulateSamples, type PictureRequest } from './accumulate-samples.js';
import type { Features } from './features.js';

/** Each takes 16 bytes while it is resampled. */
const MOST_PINHOLE_PIXELS = 2 ** 27;
/** The dots of fewer samples are too far apart for a filter to join them. */
const FEWEST_TO_FILTER = 8;

function bokehFilterFor(features: Features, { camera }: Pinhole, blur: Blur, zoom: number): BokehFilter | undefined {
  // A volume has no one depth, so the filter could not tell whether it is in focus.
  if (features.volumes || blur.count < FEWEST_TO_FILTER || blur.widestCircle < Math.sqrt(blur.count)) return undefined;
  const emptyCircle = features.ground ? 0 : features.background ? circleOfConfusion(camera, Infinity) : Infinity;
  return new BokehFilter(features.gpu, features.surfaces, camera, {
    samples: blur.count,
    widestCircle: blur.widestCircle * zoom,
    emptyCircle,
  });
}

function pinholeRequest(features: Features, request: PictureRequest, pinhole: Pinhole, blur?: Blur): PictureRequest {
  const own = { ...request, camera: pinhole.camera, size: pinhole.size };
  if (!blur) return own;
  const bokeh = bokehFilterFor(features, pinhole, blur, pinhole.camera.fy / request.camera.fy);
  return {
    ...own,
    bokeh,
    sampleCount: blur.count,
    seek: async ({ index, count }) => (await blur.seek(index, count))(pinhole, bokeh?.lensScale),
  };
}

export async function renderPicture(
  features: Features,
  request: PictureRequest,
  film: Film,
  blur?: Blur,
): Promise<void> {
  const { gpu, context } = features;
  const { camera, size } = request;
  const pinholes = pinholesOf(camera, size);
  if (!isResampled(camera))
    return accumulateSamples(features, pinholeRequest(features, request, pinholes[0], blur), film);

  const { width, height } = pinholes[0].size;
  if (width * height > MOST_PINHOLE_PIXELS) {
    const message = `This lens needs a view of ${width} × ${height} pixels, which is too many. Make the picture smaller.`;
    throw new JobError('limit-exceeded', message, '/width');
  }
  if (!hasRayForEveryPixel(camera, size)) {
    context.warn(
      'distortion-incomplete',
      'The distortion gives no ray for the outer parts of the picture, so they are empty.',
    );
  }
  const resampler = new Resampler(camera, size);
  const unlit = request.masksUnlit ? new Resampler(camera, size) : undefined;
  for (const [index, pinhole] of pinholes.entries()) {
    const drawn = new PinholeFilm(gpu, pinhole.size);
    // A pinhole's view is not the picture, so it is not offered as a preview.
    const onSample: PictureRequest['onSample'] = async (_, rect, done, sample) =>
      request.onSample?.(undefined, rect, (index + done) / pinholes.length, sample);
    await accumulateSamples(
      features,
      { ...pinholeRequest(features, request, pinhole, blur), onSample, previews: false },
      drawn,
    );
    resampler.add(pinhole, drawn.colors);
    unlit?.add(pinhole, drawn.unlit!.colors);
  }
  await fillFilm(gpu, film, size, resampler.finish(), unlit?.finish());
}
