import { column } from '../math/matrix.js';
import { add, dot, scale, type Vec3 } from '../math/vector.js';
import type { Camera, CameraRecord } from './camera.js';

function pose(axes: Vec3[], position: Vec3): CameraRecord['gltf'] {
  // Adding zero turns -0 into 0.
  const matrix = (rows: number[][]): number[][] => [...rows.map((row) => row.map((value) => value + 0)), [0, 0, 0, 1]];
  return {
    cameraFromWorld: matrix(axes.map((axis) => [...axis, -dot(axis, position)])),
    worldFromCamera: matrix(position.map((value, row) => [...axes.map((axis) => axis[row]), value])),
  };
}

/** @param origin `Scene.origin`: the record is in the job's world space. */
export function cameraRecord(camera: Camera, origin: Vec3): CameraRecord {
  const { worldFromCamera, projection, fx, fy, cx, cy, distortion, aperture, focusDistance } = camera;
  const [right, up, back, position] = [0, 1, 2, 3].map((index) => column(worldFromCamera, index));
  return {
    projection,
    K: [
      [fx, 0, cx],
      [0, fy, cy],
      [0, 0, 1],
    ],
    ...(distortion && { distortion }),
    ...(aperture && { aperture, focusDistance }),
    pixelCenter: 0.5,
    opencv: pose([right, scale(up, -1), scale(back, -1)], add(position, origin)),
    gltf: pose([right, up, back], add(position, origin)),
  };
}
