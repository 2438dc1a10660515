import { column } from '../../math/matrix.js';
import { add, scale } from '../../math/vector.js';
import type { Camera } from '../../scene/camera.js';
import type { Attributes } from '../../scene/nodes.js';
import type { Scene } from '../../scene/scene.js';

export interface Picture {
  width: number;
  height: number;
  camera: Camera;
}

/** `layer.*`: the job's own attributes, over the built-in ones. */
export function layerAttributes(scene: Scene, { width, height, camera }: Picture): Attributes {
  const { worldFromCamera, projection, fy, cy } = camera;
  const fov = projection === 'perspective' ? Math.atan(cy / fy) + Math.atan((height - cy) / fy) : 0;
  return {
    resolution: [width, height],
    width: [width],
    height: [height],
    aspect: [width / height],
    fov: [(fov * 180) / Math.PI],
    cameraPosition: add(column(worldFromCamera, 3), scene.origin),
    cameraDirection: scale(column(worldFromCamera, 2), -1),
    time: [scene.time],
    frame: [scene.frame],
    ...scene.attributes,
  };
}

/** Everywhere that a `layer.*` name may be set. One that only some layers set is no mistake in the others. */
export const layerTables = (scene: Scene, current: Attributes): Record<string, unknown>[] => [
  current,
  ...(scene.job.layers ?? []).map(({ attributes = {} }) => attributes),
];
