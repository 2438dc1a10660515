// What a picture's record says of its framing: how much of it is covered, and whether the subject is cut off.
import { drawSurfaceAlpha } from '../film/unlit-share.js';
import { readTexture } from '../gpu/read-texture.js';
import { facing, locateIn, pinholesOf, shrinkCamera } from '../lens/pinholes.js';
import { projectionOf } from '../lens/projection.js';
import { clamp } from '../math/vector.js';
import type { Camera } from '../scene/camera.js';
import type { Scene } from '../scene/scene.js';
import { sceneTarget } from '../view/scene-pass.js';
import { cameraView, poseOf } from '../view/view.js';
import type { Features } from './features.js';

/** The longer side of the picture in which surfaces are counted. */
const COUNTED_SIDE = 160;
/** Pixels. A subject that is framed with no margin touches the edge, and does not cross it. */
const TOUCHING = 0.5;

/** The share of a picture that surfaces cover, for when a visible world leaves no alpha to tell it by. */
export async function surfaceCoverage({ gpu, scene, surfaces, bounds }: Features, given: Camera): Promise<number> {
  const { camera, size } = shrinkCamera(given, scene.job, COUNTED_SIDE);
  const pinholes = pinholesOf(camera, size);
  const alphas: Uint8Array[] = [];
  for (const pinhole of pinholes) {
    const target = sceneTarget(gpu, 'coverage', pinhole.size, 'r8unorm');
    drawSurfaceAlpha(gpu, surfaces, cameraView(pinhole.camera, pinhole.size, bounds), target);
    alphas.push(new Uint8Array(await readTexture(gpu, target.color, pinhole.size)));
  }
  const pixels = size.width * size.height;
  if (pinholes[0].camera === camera) return alphas[0].reduce((sum, alpha) => sum + alpha, 0) / 255 / pixels;

  const { unproject } = projectionOf(camera);
  const [ray, at] = [new Float64Array(3), new Float64Array(3)];
  let sum = 0;
  for (let pixel = 0; pixel < pixels; pixel++) {
    if (!unproject((pixel % size.width) + 0.5, Math.floor(pixel / size.width) + 0.5, 1, ray)) continue;
    const index = facing(pinholes, ray);
    const { width, height } = pinholes[index].size;
    locateIn(pinholes[index], ray[0], ray[1], ray[2], at);
    sum += alphas[index][clamp(Math.floor(at[1]), 0, height - 1) * width + clamp(Math.floor(at[0]), 0, width - 1)];
  }
  return sum / 255 / pixels;
}

/** Whether any of the subject lies outside the picture. */
export function reachesOutside({ job, subject }: Scene, camera: Camera): boolean {
  if (camera.projection === 'equirectangular') return false;
  const { origin, right, down, forward } = poseOf(camera.worldFromCamera);
  const { project } = projectionOf(camera);
  const [points, at] = [subject(), new Float64Array(3)];
  for (let i = 0; i < points.length; i += 3) {
    const x = points[i] - origin[0];
    const y = points[i + 1] - origin[1];
    const z = points[i + 2] - origin[2];
    const along = (axis: number[]): number => x * axis[0] + y * axis[1] + z * axis[2];
    if (!project(along(right), along(down), along(forward), at)) return true;
    if (Math.min(at[0], at[1], job.width - at[0], job.height - at[1]) < -TOUCHING) return true;
  }
  return false;
}
