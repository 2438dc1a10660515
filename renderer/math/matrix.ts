import { mat4d } from 'wgpu-matrix';
import { cross, length, normalize, scale, type Vec3 } from './vector.js';

/** Column-major, in doubles so that models far from the origin keep their detail. Operate on it with `mat4d`. */
export type Mat4 = Float64Array;

export const column = (m: Mat4, index: number): Vec3 => [m[index * 4], m[index * 4 + 1], m[index * 4 + 2]];

export function transformDirection(m: Mat4, [x, y, z]: Vec3): Vec3 {
  return [m[0] * x + m[4] * y + m[8] * z, m[1] * x + m[5] * y + m[9] * z, m[2] * x + m[6] * y + m[10] * z];
}

/** Transforms a point by an affine matrix, with no perspective divide. */
export function transformPoint(m: Mat4, point: Vec3): Vec3 {
  const [x, y, z] = transformDirection(m, point);
  return [x + m[12], y + m[13], z + m[14]];
}

/** A rigid frame at `position` whose -Z points along `forward`, as glTF's cameras and lights have. */
export function lookAlong(position: Vec3, forward: Vec3, up: Vec3 = [0, 1, 0]): Mat4 {
  const back = scale(normalize(forward), -1);
  let right = cross(normalize(up), back);
  // Looking straight along `up` leaves the roll undefined. +X is then kept to the right, as it is just before that.
  if (length(right) < 1e-9) right = cross(Math.abs(back[2]) < 0.9 ? [0, 0, -Math.sign(back[1]) || 1] : [0, 1, 0], back);
  right = normalize(right);
  const frame = mat4d.identity();
  [right, cross(back, right), back, position].forEach((axis, index) => frame.set(axis, index * 4));
  return frame;
}

/** A matrix as a list of rows, which is how records give it. Adding zero turns -0 into 0. */
export const matrixRows = (m: Mat4): number[][] =>
  [0, 1, 2, 3].map((row) => [0, 4, 8, 12].map((at) => m[at + row] + 0));
