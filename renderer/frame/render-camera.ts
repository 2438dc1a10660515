import type { Camera } from '../scene/camera.js';
import { cameraRecord } from '../scene/camera-record.js';
import { viewPlanes } from '../view/view.js';
import type { Features } from './features.js';
import type { CameraResult } from './outputs.js';
import { renderColor, type Picture, type SampleListener } from './render-color.js';

interface CameraRequest {
  camera: Camera;
  /** Which of the features's views it is. */
  view: number;
  stops: number;
  listener: SampleListener;
  checkStop(): void;
}

/** One camera's picture, with the passes and atlases that the job asks for. */
export async function renderCamera(features: Features, request: CameraRequest): Promise<CameraResult> {
  const { gpu, scene, surfaces } = features;
  const { job } = scene;
  const { camera } = request;
  const picture = await renderColor(features, camera, request.stops, request.listener);
  if (isEmpty(features, request.view, picture)) {
    features.context.warn(
      'empty-frame',
      'Nothing is in the picture. Check where the camera looks, and what is hidden.',
    );
  }

  const result: CameraResult = { picture, camera: cameraRecord(camera, scene.origin), atlases: [] };
  if (job.passes.length > 0) {
    const { renderDataPasses } = await import('../aov/data-passes.js');
    result.passes = await renderDataPasses(gpu, surfaces, scene, camera, request.checkStop);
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

function isBlank(values: ArrayLike<number>): boolean {
  // From the middle, where there is usually something.
  for (let i = 0; i < values.length; i++) if (values[(i + (values.length >> 1)) % values.length] !== 0) return false;
  return true;
}

/** Where alpha is kept it tells for certain. Otherwise only the bounds can. */
function isEmpty({ surfaces, views, volumes, scene }: Features, view: number, picture: Picture): boolean {
  if (!volumes && surfaces.table.cull(viewPlanes(views[view])).length === 0) {
    return surfaces.table.count > 0 || !scene.job.world.visible;
  }
  return 'image' in picture ? isBlank(new Uint32Array(picture.image.rgba.buffer)) : picture.planes.every(isBlank);
}
