import { TO_LINEAR, TO_SRGB } from '../layout';

const COLOR: u32 = 0xffffff;

function linear(texel: u32, shift: u32): u32 {
  return load<u16>(TO_LINEAR + 2 * ((texel >> shift) & 255));
}

function srgb(sum: u32, share: f32): u32 {
  // Adding 2^23 rounds, and leaves the whole number in the low bits.
  return load<u8>(TO_SRGB + (reinterpret<u32>(<f32>(<i32>sum) * share + 8388608) & 0xffff));
}

/**
 * Makes the next level. Colour is averaged by weight, in linear light, and alpha evenly. With `alphaIsWeight`, the weights
 * stand in for the texels' alpha.
 */
export function halve(
  texels: usize,
  weights: usize,
  width: u32,
  height: u32,
  toTexels: usize,
  toWeights: usize,
  alphaIsWeight: bool,
): void {
  const columns = max<u32>(width >> 1, 1);
  const rows = max<u32>(height >> 1, 1);
  for (let y: u32 = 0; y < rows; y++) {
    // An odd side leaves one row or column over, which goes to the last texel.
    const bottom = y + 1 === rows ? height : 2 * y + 2;
    for (let x: u32 = 0; x < columns; x++, toTexels += 4, toWeights++) {
      const across = x + 1 === columns ? width - 2 * x : 2;
      const down = bottom - 2 * y;
      const first = 2 * (y * width + x);
      if (across === 2 && down === 2 && isUniform(texels + 4 * first, weights + first, width)) {
        const texel = load<u32>(texels + 4 * first);
        const weight = <u32>load<u8>(weights + first);
        store<u32>(toTexels, alphaIsWeight ? (texel & COLOR) | (weight << 24) : texel);
        store<u8>(toWeights, weight);
        continue;
      }
      let red: u32 = 0;
      let green: u32 = 0;
      let blue: u32 = 0;
      let alpha: u32 = 0;
      let total: u32 = 0;
      for (let row = first, end = first + down * width; row < end; row += width) {
        for (let at = row; at < row + across; at++) {
          const texel = load<u32>(texels + 4 * at);
          const weight = <u32>load<u8>(weights + at);
          red += linear(texel, 0) * weight;
          green += linear(texel, 8) * weight;
          blue += linear(texel, 16) * weight;
          alpha += texel >> 24;
          total += weight;
        }
      }
      const count = across * down;
      // Halves round up and down by turns, so that the mean holds from level to level.
      const rounded = (alphaIsWeight ? total : alpha) + ((count - ((x ^ y) & 1)) >> 1);
      const share: f32 = total === 0 ? 0 : 1 / <f32>(<i32>total);
      const color = srgb(red, share) | (srgb(green, share) << 8) | (srgb(blue, share) << 16);
      store<u32>(toTexels, color | (divided(rounded, count) << 24));
      store<u8>(toWeights, divided(total + count - 1, count));
    }
  }
}

function divided(value: u32, count: u32): u32 {
  return count === 4 ? value >> 2 : value / count;
}

/** Whether 2×2 texels are all alike, as most of those that a cut-out or an atlas leaves unused are. */
function isUniform(texels: usize, weights: usize, width: u32): bool {
  const pair = load<u64>(texels);
  const pairWeights = <u32>load<u16>(weights);
  const colorsDiffer = (pair ^ load<u64>(texels + 4 * width)) | (pair ^ rotl<u64>(pair, 32));
  return (colorsDiffer | (pairWeights ^ load<u16>(weights + width)) | ((pairWeights ^ (pairWeights >> 8)) & 255)) === 0;
}

/** Gives each texel of no weight the colour of its heaviest neighbour, or failing that of the coarser level. */
export function fill(texels: usize, weights: usize, width: u32, height: u32, coarser: usize): void {
  const columns = max<u32>(width >> 1, 1);
  const rows = max<u32>(height >> 1, 1);
  for (let y: u32 = 0; y < height; y++) {
    const coarseRow = coarser + 4 * min(y >> 1, rows - 1) * columns;
    // Beyond the image, the texel's own weight of zero is read instead.
    const up = y > 0 ? width : 0;
    const down = y + 1 < height ? width : 0;
    for (let x: u32 = 0; x < width; x++) {
      const at = y * width + x;
      if (load<u8>(weights + at) > 0) {
        x += ctz(i8x16.bitmask(i8x16.eq(v128.load(weights + at), i8x16.splat(0))) | 0x10000) - 1;
        continue;
      }
      const left = at - u32(x > 0);
      const right = at + u32(x + 1 < width);
      let source = coarseRow + 4 * min(x >> 1, columns - 1);
      if (
        load<u8>(weights + left) |
        load<u8>(weights + right) |
        load<u8>(weights + at - up) |
        load<u8>(weights + at + down)
      ) {
        source = texels + 4 * heavier(weights, heavier(weights, heavier(weights, left, right), at - up), at + down);
      }
      store<u32>(texels + 4 * at, (load<u32>(texels + 4 * at) & ~COLOR) | (load<u32>(source) & COLOR));
    }
  }
}

function heavier(weights: usize, a: u32, b: u32): u32 {
  return load<u8>(weights + b) > load<u8>(weights + a) ? b : a;
}
