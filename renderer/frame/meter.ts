// Renders the small pictures that a job's exposure is metered from.
import { QUALITY } from '../document/quality.js';
import { LinearFilm } from '../film/film.js';
import { meteredStops, meterModelLights, pixelLevels, withDimmedLights, type Metered } from '../film/metering.js';
import { shrinkCamera } from '../lens/pinholes.js';
import { column } from '../math/matrix.js';
import { boxPlanes, heightAbove } from '../math/polytope.js';
import type { Camera } from '../scene/camera.js';
import type { Features } from './features.js';
import { renderPicture } from './render-picture.js';

const METERING_SIDE = 96;
/** Lights that were switched off altogether would leave the shaders, which would then be compiled twice. */
const ALL_BUT_OFF = 2 ** -48;

export interface MeteringRequest {
  camera: Camera;
  /** Whether the job asks for `"auto"`. Otherwise metering may darken the picture but never brightens it. */
  auto: boolean;
  /** Brings up to date whatever has stored the scene's light. */
  relight(): Promise<void>;
}

/** Meters the scene as it is now, and leaves its models' lights dimmed and its unlit surfaces compensated to suit. */
export async function meter(features: Features, { camera, auto, relight }: MeteringRequest): Promise<Metered> {
  const eye = column(camera.worldFromCamera, 3);
  const indoors = boxPlanes(features.surfaces.bounds).every((side) => heightAbove(side, eye) > 0);
  const levelsWith = async (modelLightGain: number): Promise<number[]> => {
    await features.dimModelLights(modelLightGain);
    await relight();
    return renderLevels(features, camera, indoors);
  };

  // Unlit surfaces keep their colours whatever is metered, so they are drawn black here and do not count.
  features.unlitGain = 0;
  let levels = await levelsWith(1);
  const metered = { stops: 0, modelLightStops: 0 };
  if (features.scene.lights.nodes.some(({ inModel }) => inModel)) {
    const others = await levelsWith(ALL_BUT_OFF);
    Object.assign(metered, meterModelLights(levels, others, indoors));
    levels = withDimmedLights(levels, others, metered.modelLightStops);
  }
  if (auto) metered.stops = meteredStops(levels, indoors);

  const [stops, modelLightStops] = [metered.stops, metered.modelLightStops].map((each) => Number(each.toFixed(2)));
  features.unlitGain = 2 ** -stops;
  await features.dimModelLights(2 ** modelLightStops);
  return { stops, modelLightStops };
}

/** Indoors the world is left out, so that no window counts, however large it is. */
async function renderLevels(features: Features, camera: Camera, indoors: boolean): Promise<number[]> {
  const { job } = features.scene;
  const { camera: small, size } = shrinkCamera(camera, job, METERING_SIDE);
  const { preExposure } = features;
  const film = new LinearFilm(features.gpu, size, { float: true, gain: 1 / preExposure });
  // As the picture itself is drawn, so that it needs no pipelines of its own.
  const quality = QUALITY[job.quality].picture.antialiasing === 'accumulate' ? 'draft' : job.quality;
  await renderPicture(
    features,
    { camera: small, size, quality, format: 'rgba16float', preExposure, behindGlass: [0, 0, 0], hideWorld: indoors },
    film,
  );
  return pixelLevels(film.planes as Float32Array[]);
}
