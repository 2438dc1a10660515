// The lanes of a SIMD value.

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

/** Whole numbers of magnitude under 2^22, as integers. V8's own conversion also saturates, at several times the cost. */
export function toIntegers(whole: v128): v128 {
  return i32x4.sub(f32x4.add(whole, f32x4.splat(12582912)), i32x4.splat(0x4b400000));
}
