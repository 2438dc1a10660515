function alphasAt(texels: usize): v128 {
  return i32x4.shr_u(v128.load(texels), 24);
}

/** With a `cutoff` of 0 or more, a weight is 255 where alpha is at least that, and else 0. */
export function weighByAlpha(texels: usize, weights: usize, count: u32, cutoff: i32): void {
  const least = i8x16.splat(<i8>cutoff);
  const isReached = i8x16.splat(cutoff > 255 ? 0 : -1);
  for (const end = weights + count; weights < end; weights += 16, texels += 64) {
    const first = i16x8.narrow_i32x4_u(alphasAt(texels), alphasAt(texels + 16));
    const alphas = i8x16.narrow_i16x8_u(first, i16x8.narrow_i32x4_u(alphasAt(texels + 32), alphasAt(texels + 48)));
    v128.store(weights, cutoff < 0 ? alphas : v128.and(i8x16.ge_u(alphas, least), isReached));
  }
}
