// Vectors of three numbers in the first lanes of a SIMD value.
import { x, y, z } from '../../math/kernel/lanes';

export const LARGEST: f32 = 3e38;

export function vector(a: f32, b: f32, c: f32): v128 {
  return f32x4(a, b, c, 0);
}

/** Clears the fourth lane. */
export function xyz(v: v128): v128 {
  return v128.and(v, i32x4(-1, -1, -1, 0));
}

export function scale(v: v128, factor: f32): v128 {
  return f32x4.mul(v, f32x4.splat(factor));
}

export function dot(a: v128, b: v128): f32 {
  const product = f32x4.mul(a, b);
  return x(product) + y(product) + z(product);
}

function yzx(v: v128): v128 {
  return v128.shuffle<f32>(v, v, 1, 2, 0, 3);
}

export function cross(a: v128, b: v128): v128 {
  return yzx(f32x4.sub(f32x4.mul(a, yzx(b)), f32x4.mul(yzx(a), b)));
}

export function combine(a: v128, b: v128, c: v128, weights: v128): v128 {
  return f32x4.add(f32x4.add(scale(a, x(weights)), scale(b, y(weights))), scale(c, z(weights)));
}

/** Half the surface of a box. */
export function halfArea(low: v128, high: v128): f32 {
  const size = f32x4.sub(high, low);
  return dot(size, yzx(size));
}

export function isFinite3(v: v128): bool {
  return (i32x4.bitmask(f32x4.lt(f32x4.abs(v), f32x4.splat(1e30))) & 7) === 7;
}
