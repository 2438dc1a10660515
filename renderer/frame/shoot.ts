import type { Camera } from '../scene/camera.js';
import { cameraRecord } from '../scene/camera-record.js';
import { viewPlanes } from '../view/view.js';
import type { Shot } from './outputs.js';
import type { Scenery } from './scenery.js';
import { takePicture, type Picture, type SampleListener } from './take-picture.js';

interface ShotRequest {
  camera: Camera;
  /** Which of the scenery's views it is. */
  view: number;
  stops: number;
  listener: SampleListener;
  checkStop(): void;
}

/** One camera's picture, with the passes and atlases that the job asks for. */
export async function shoot(scenery: Scenery, request: ShotRequest): Promise<Shot> {
  const { gpu, scene, surfaces } = scenery;
  const { job } = scene;
  const { camera } = request;
  const picture = await takePicture(scenery, camera, request.stops, request.listener);
  if (isEmpty(scenery, request.view, picture)) {
    scenery.context.warn('empty-frame', 'Nothing is in the picture. Check where the camera looks, and what is hidden.');
  }

  const shot: Shot = { picture, camera: cameraRecord(camera, scene.origin), atlases: [] };
  if (job.passes.length > 0) {
    const { renderDataPasses } = await import('../passes/data-passes.js');
    shot.passes = await renderDataPasses(gpu, surfaces, scene, camera, request.checkStop);
  }
  if (job.showShadowAtlas) {
    const { shadowAtlasPicture } = await import('../shadows/atlas-picture.js');
    shot.atlases.push({ kind: 'shadowAtlas', image: await shadowAtlasPicture(gpu, scenery.shadows) });
  }
  if (job.showProbeAtlas) {
    const { probeAtlasPicture } = await import('../probes/atlas-picture.js');
    const image = await probeAtlasPicture(gpu, scenery.probes, scenery.world, scenery.preExposure);
    shot.atlases.push({ kind: 'probeAtlas', image });
  }
  return shot;
}

function isBlank(values: ArrayLike<number>): boolean {
  // From the middle, where there is usually something.
  for (let i = 0; i < values.length; i++) if (values[(i + (values.length >> 1)) % values.length] !== 0) return false;
  return true;
}

/** Where alpha is kept it tells for certain. Otherwise only the bounds can. */
function isEmpty({ surfaces, views, volumes, scene }: Scenery, view: number, picture: Picture): boolean {
  if (!volumes && surfaces.table.cull(viewPlanes(views[view])).length === 0) {
    return surfaces.table.count > 0 || !scene.job.world.visible;
  }
  return 'image' in picture ? isBlank(new Uint32Array(picture.image.rgba.buffer)) : picture.planes.every(isBlank);
}
