// Vector maths that allocates nothing per vector, for loops over a million particles.
import type { Mat4 } from '../../math/matrix.js';

export function crossInto(a: Float64Array, b: Float64Array, out: Float64Array): void {
  out[0] = a[1] * b[2] - a[2] * b[1];
  out[1] = a[2] * b[0] - a[0] * b[2];
  out[2] = a[0] * b[1] - a[1] * b[0];
}

export function applyToDirection(m: Mat4, v: Float64Array): void {
  const x = v[0];
  const y = v[1];
  const z = v[2];
  for (let k = 0; k < 3; k++) v[k] = m[k] * x + m[4 + k] * y + m[8 + k] * z;
}

export function applyToPoint(m: Mat4, v: Float64Array): void {
  applyToDirection(m, v);
  for (let k = 0; k < 3; k++) v[k] += m[12 + k];
}

/**
 * Transforms a normal by the cofactor matrix. Its length still follows its face's area, and after mirroring it still
 * points outwards.
 */
export function applyToNormal(m: Mat4, v: Float64Array): void {
  const x = v[0];
  const y = v[1];
  const z = v[2];
  let determinant = 0;
  for (let k = 0; k < 3; k++) {
    const a = (k + 1) % 3;
    const b = (k + 2) % 3;
    const first = m[4 + a] * m[8 + b] - m[4 + b] * m[8 + a];
    v[k] = x * first + y * (m[8 + a] * m[b] - m[8 + b] * m[a]) + z * (m[a] * m[4 + b] - m[b] * m[4 + a]);
    determinant += m[k] * first;
  }
  if (determinant < 0) for (let k = 0; k < 3; k++) v[k] = -v[k];
}

/** Scales to unit length. A zero vector becomes +Y. */
export function makeUnit(v: Float64Array): void {
  const length = Math.sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
  for (let k = 0; k < 3; k++) v[k] = length > 0 ? v[k] / length : k & 1;
}

/** Turns the quaternion `q` further, by `angle` radians about a unit axis of the world. */
export function turnAbout(axis: Float64Array, angle: number, q: Float64Array): void {
  const sin = Math.sin(angle / 2);
  const cos = Math.cos(angle / 2);
  const x = q[0];
  const y = q[1];
  const z = q[2];
  const w = q[3];
  q[0] = cos * x + sin * (axis[0] * w + axis[1] * z - axis[2] * y);
  q[1] = cos * y + sin * (axis[1] * w + axis[2] * x - axis[0] * z);
  q[2] = cos * z + sin * (axis[2] * w + axis[0] * y - axis[1] * x);
  q[3] = cos * w - sin * (axis[0] * x + axis[1] * y + axis[2] * z);
}

/** A transformed copy of packed points (`w` is 1) or directions (`w` is 0). */
export function transformAll(m: Mat4, values: Float32Array, w: 0 | 1): Float32Array {
  const moved = new Float32Array(values.length);
  for (let i = 0; i < values.length; i += 3) {
    for (let k = 0; k < 3; k++) {
      moved[i + k] = m[k] * values[i] + m[4 + k] * values[i + 1] + m[8 + k] * values[i + 2] + m[12 + k] * w;
    }
  }
  return moved;
}
