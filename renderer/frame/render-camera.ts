import type { Snapshot } from '../aov/correspondence.js';
import { pinholeViews } from '../lens/pinholes.js';
import { matrixRows } from '../math/matrix.js';
import type { Camera } from '../scene/camera.js';
import { cameraRecord } from '../scene/camera-record.js';
import type { Scene } from '../scene/scene.js';
import { viewPlanes } from '../view/view.js';
import { reachesOutside, surfaceCoverage } from './coverage.js';
import type { Features } from './features.js';
import type { CameraResult } from './outputs.js';
import type { Shutter } from './plan-blur.js';
import { renderColor, type Picture, type SampleListener } from './render-color.js';

interface CameraRequest {
  camera: Camera;
  shutter?: Shutter;
  /** For flow: the next frame and the last one. */
  neighbours?: [Snapshot, Snapshot];
  stops: number;
  listener: SampleListener;
  /** Whether anyone looks at the picture before it is done. */
  previews: boolean;
  checkStop(): void;
}

/** One camera's picture, with the passes and atlases that the job asks for. */
export async function renderCamera(features: Features, request: CameraRequest): Promise<CameraResult> {
  const { gpu, scene, surfaces } = features;
  const { job } = scene;
  const { shutter, neighbours, checkStop } = request;
  const context = { gpu, surfaces, checkStop };
  const { camera, blur } =
    shutter || request.camera.aperture
      ? await (await import('./plan-blur.js')).planBlur(features, context, request.camera, shutter)
      : { camera: request.camera, blur: undefined };
  const picture = await renderColor(features, camera, request.stops, request, blur);
  await shutter?.seek(0);
  if (isEmpty(features, camera, picture)) {
    features.context.warn(
      'empty-frame',
      'Nothing is in the picture. Check where the camera looks, and what is hidden.',
    );
  }

  const covered = job.world.visible ? await surfaceCoverage(features, camera) : picture.coverage;
  const framing = { coverage: Number(covered.toPrecision(4)), cropped: covered > 0 && reachesOutside(scene, camera) };
  const result: CameraResult = { picture, framing, camera: cameraRecord(camera, scene.origin), atlases: [] };
  result.transforms = fittedTransforms(scene);
  if (job.passes.length > 0 || job.dataset?.length) {
    const { renderDataPasses } = await import('../aov/data-passes.js');
    result.passes = await renderDataPasses(context, scene, { camera, neighbours, blur, warn: features.context.warn });
    await shutter?.seek(0);
  }
  if (job.showShadowAtlas) {
    const { shadowAtlasPicture } = await import('../shadows/atlas-picture.js');
    result.atlases.push({ kind: 'shadowAtlas', image: await shadowAtlasPicture(gpu, features.shadows) });
  }
  if (job.showProbeAtlas) {
    const { probeAtlasPicture } = await import('../probes/atlas-picture.js');
    const image = await probeAtlasPicture(gpu, features.probes, features.world, features.preExposure);
    result.atlases.push({ kind: 'probeAtlas', image });
  }
  return result;
}

function fittedTransforms({ job, objects }: Scene): CameraResult['transforms'] {
  if (![job, ...job.objects].some(({ normalize, onGround }) => normalize || onGround)) return undefined;
  return objects()
    .filter(({ fitted }) => fitted)
    .map(({ name, worldFromObject }) => ({ name, worldFromObject: matrixRows(worldFromObject) }));
}

function isBlank(values: ArrayLike<number>): boolean {
  // From the middle, where there is usually something.
  for (let i = 0; i < values.length; i++) if (values[(i + (values.length >> 1)) % values.length] !== 0) return false;
  return true;
}

/** Where alpha is kept it tells for certain. Otherwise only the bounds can. */
function isEmpty({ surfaces, bounds, volumes, scene }: Features, camera: Camera, picture: Picture): boolean {
  const views = pinholeViews([camera], scene.job, bounds);
  if (!volumes && views.every((view) => surfaces.table.cull(viewPlanes(view)).length === 0)) {
    return surfaces.table.count > 0 || !scene.job.world.visible;
  }
  return 'image' in picture ? isBlank(new Uint32Array(picture.image.rgba.buffer)) : picture.planes.every(isBlank);
}
