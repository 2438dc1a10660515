// The lanes of a SIMD value, for every kernel.

export function x(v: v128): f32 {
  return f32x4.extract_lane(v, 0);
}

export function y(v: v128): f32 {
  return f32x4.extract_lane(v, 1);
}

export function z(v: v128): f32 {
  return f32x4.extract_lane(v, 2);
}

export function w(v: v128): f32 {
  return f32x4.extract_lane(v, 3);
}
