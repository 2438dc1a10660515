// Real lenses. The rasterizer draws only pinhole views, so a distorted picture or a panorama is resampled from those
// (pinholes.ts), and depth of field and motion blur are averaged from them (blur-samples.ts). Every other feature
// therefore works unchanged. A distorted picture draws two to four times its own pixels, and a panorama over twice.
//
// This file maps between pixels and view space, where x is right, y down and z forward.
import type { Camera } from '../scene/camera.js';
import { Distortion } from './distortion.js';

/** Both methods run for every pixel, so they write into `out`, and return false where there is no answer. */
export interface Projection {
  /** The point that a pixel shows at a depth. A panorama has no view axis, so its depth runs along the ray. */
  unproject(x: number, y: number, depth: number, out: Float64Array): boolean;
  project(x: number, y: number, z: number, out: Float64Array): boolean;
}

export const isDistorted = ({ distortion }: Camera): boolean => distortion?.some(Boolean) ?? false;

function put(out: Float64Array, x: number, y: number, z = 0): true {
  out[0] = x;
  out[1] = y;
  out[2] = z;
  return true;
}

const orthographic = ({ fx, fy, cx, cy }: Camera): Projection => ({
  unproject: (x, y, depth, out) => put(out, (x - cx) / fx, (y - cy) / fy, depth),
  project: (x, y, _z, out) => put(out, cx + fx * x, cy + fy * y),
});

const pinhole = ({ fx, fy, cx, cy }: Camera): Projection => ({
  unproject: (x, y, depth, out) => put(out, (depth * (x - cx)) / fx, (depth * (y - cy)) / fy, depth),
  project: (x, y, z, out) => z > 0 && put(out, cx + (fx * x) / z, cy + (fy * y) / z),
});

function distorted({ fx, fy, cx, cy, distortion }: Camera): Projection {
  const lens = new Distortion(distortion!);
  return {
    unproject: (x, y, depth, out) =>
      lens.undistort((x - cx) / fx, (y - cy) / fy, out) && put(out, depth * out[0], depth * out[1], depth),
    project(x, y, z, out) {
      lens.distort(x / z, y / z, out);
      return z > 0 && put(out, cx + fx * out[0], cy + fy * out[1]);
    },
  };
}

const equirectangular = ({ fx, fy, cx, cy }: Camera): Projection => ({
  unproject(x, y, depth, out) {
    const longitude = (x - cx) / fx;
    const latitude = (y - cy) / fy;
    const level = depth * Math.cos(latitude);
    return put(out, level * Math.sin(longitude), depth * Math.sin(latitude), level * Math.cos(longitude));
  },
  project: (x, y, z, out) => put(out, cx + fx * Math.atan2(x, z), cy + fy * Math.atan2(y, Math.sqrt(x * x + z * z))),
});

export function projectionOf(camera: Camera): Projection {
  const perspective = isDistorted(camera) ? distorted : pinhole;
  return { perspective, orthographic, equirectangular }[camera.projection](camera);
}
