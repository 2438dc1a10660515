import { mat4d } from 'wgpu-matrix';
import type { Mat4 } from '../math/matrix.js';
import type { Axis } from './registry.js';

/** Where a model's X, Y and Z axes go, by its up axis. With Z up the front is -Y, as in Blender and 3ds Max. */
const AXES: Record<Axis, number[]> = {
  x: [0, 1, 0, -1, 0, 0, 0, 0, 1],
  y: [1, 0, 0, 0, 1, 0, 0, 0, 1],
  z: [1, 0, 0, 0, 0, -1, 0, 1, 0],
};

/** Takes a model to metres, with Y up and its front toward +Z. Undefined if it is so already. */
export function modelFrame(upAxis: Axis, metersPerUnit: number, facesBackward: boolean): Mat4 | undefined {
  if (upAxis === 'y' && metersPerUnit === 1 && !facesBackward) return undefined;
  const frame = mat4d.identity();
  for (const [at, value] of AXES[upAxis].entries()) {
    const row = at % 3;
    const turn = facesBackward && row !== 1 ? -1 : 1;
    frame[Math.floor(at / 3) * 4 + row] = value * turn * metersPerUnit || 0;
  }
  return frame;
}
