// Rotations and placements, in doubles. Quaternions are [x, y, z, w].
import { mat4d, quatd } from 'wgpu-matrix';
import { column, lookAlong, type Mat4 } from './matrix.js';
import { clamp, radians, subtract, type Vec3, type Vec4 } from './vector.js';

export const IDENTITY: Mat4 = mat4d.identity();

export const degrees = (angle: number): number => (angle * 180) / Math.PI;
const plain = (q: ArrayLike<number>): Vec4 => [q[0], q[1], q[2], q[3]];

/**
 * The unit quaternion for a job's rotation, which is degrees about X, then Y, then Z, or a quaternion of any length.
 */
export function quaternionOf(rotation: readonly number[]): Vec4 {
  const [x, y, z, w] = rotation;
  if (rotation.length === 3) return plain(quatd.fromEuler(radians(x), radians(y), radians(z), 'zyx'));
  const size = Math.hypot(x, y, z, w);
  return size > 0 ? [x / size, y / size, z / size, w / size] : [0, 0, 0, 1];
}

/**
 * A rotation as degrees about X, then Y, then Z. Of the two solutions, this is the one that turns least about X and Z.
 */
export function eulerOf(rotation: readonly number[]): Vec3 {
  if (rotation.length === 3) return [rotation[0], rotation[1], rotation[2]];
  const m = mat4d.fromQuat(quaternionOf(rotation));
  const y = degrees(Math.asin(clamp(-m[2], -1, 1)));
  // With Y at a right angle, X and Z turn about the same axis.
  if (Math.abs(m[2]) > 1 - 1e-12) return [degrees(Math.atan2(-m[9], m[5])), y, 0];
  const [x, z] = [degrees(Math.atan2(m[6], m[10])), degrees(Math.atan2(m[1], m[0]))];
  const opposite = (angle: number): number => angle - (angle < 0 ? -180 : 180);
  return Math.abs(x) + Math.abs(z) > 180 ? [opposite(x), -opposite(y), opposite(z)] : [x, y, z];
}

/** The rotation `b` followed by `a`. */
export const multiplyQuaternions = (a: Vec4, b: Vec4): Vec4 => plain(quatd.multiply(a, b));
export const slerp = (a: Vec4, b: Vec4, share: number): Vec4 => quaternionOf(plain(quatd.slerp(a, b, share)));
export const invertQuaternion = ([x, y, z, w]: Vec4): Vec4 => [-x, -y, -z, w];
export const rotationOfFrame = (rigid: Mat4): Vec4 => quaternionOf(plain(quatd.fromMat(rigid)));

/** A right-handed turn about an axis of any length. Whole turns give exactly no rotation. */
export function turnAbout(axis: Vec3, angleInDegrees: number): Vec4 {
  const half = radians(angleInDegrees % 360) / 2;
  const factor = Math.sin(half) / (Math.hypot(...axis) || Infinity);
  return quaternionOf([axis[0] * factor, axis[1] * factor, axis[2] * factor, Math.cos(half)]);
}

export function rotateVector([x, y, z, w]: Vec4, [a, b, c]: Vec3): Vec3 {
  const [u, v, t] = [2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)];
  return [a + w * u + y * t - z * v, b + w * v + z * u - x * t, c + w * t + x * v - y * u];
}

export const scaleVector = (scale: number | Vec3): Vec3 => (typeof scale === 'number' ? [scale, scale, scale] : scale);

/** Scales, then rotates, then moves. */
export function compose(position: Vec3, rotation: readonly number[], scale: number | Vec3 = 1): Mat4 {
  const m = mat4d.fromQuat(quaternionOf(rotation));
  const factors = scaleVector(scale);
  for (let axis = 0; axis < 3; axis++) {
    for (let row = 0; row < 3; row++) m[axis * 4 + row] *= factors[axis];
    m[12 + axis] = position[axis];
  }
  return m;
}

/** Turns about `pivot`. */
export const turnAround = (pivot: Vec3, rotation: Vec4): Mat4 =>
  compose(subtract(pivot, rotateVector(rotation, pivot)), rotation);

/** The matrix without its scale, shear or mirroring. The direction of -Z is kept. */
export function rigidPart(m: Mat4): Mat4 {
  const [x, y, z] = column(m, 2);
  return lookAlong(column(m, 3), x || y || z ? [-x, -y, -z] : [0, 0, -1], column(m, 1));
}

/** The same frame, in the space whose origin is at `origin`. */
export function relativeTo(origin: Vec3, m: Mat4): Mat4 {
  const moved = m.slice();
  for (let axis = 0; axis < 3; axis++) moved[12 + axis] -= origin[axis];
  return moved;
}

/** The matrix whose top three rows start at `at`, as in `MeshNode.transforms`. */
export function readRows(rows: Float32Array, at: number, m: Mat4 = mat4d.identity()): Mat4 {
  for (let row = 0; row < 3; row++) for (let i = 0; i < 4; i++) m[i * 4 + row] = rows[at + row * 4 + i];
  return m;
}

export function writeRows(rows: Float32Array, at: number, m: Mat4, origin: Vec3): void {
  for (let row = 0; row < 3; row++) {
    for (let i = 0; i < 3; i++) rows[at + row * 4 + i] = m[i * 4 + row];
    rows[at + row * 4 + 3] = m[12 + row] - origin[row];
  }
}
