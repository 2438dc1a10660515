export const LARGEST_HALF = 65504;

const scratch = new Float32Array(1);
const scratchBits = new Uint32Array(scratch.buffer);

/** The value of one unit of the significand, for each sign and exponent. */
const UNIT = Float64Array.from({ length: 64 }, (_, i) => (i < 32 ? 1 : -1) * 2 ** (Math.max(i & 31, 1) - 25));

/** The number that the 16 bits of an IEEE half float stand for. */
export function floatFromHalf(bits: number): number {
  const exponent = bits & 0x7c00;
  const fraction = bits & 0x3ff;
  if (exponent === 0x7c00) return fraction ? NaN : UNIT[bits >> 10] * Infinity;
  return UNIT[bits >> 10] * (exponent ? fraction | 0x400 : fraction);
}

/** The bits of the half float nearest to a float32, ties to even. What is too large becomes infinite. */
export function halfFromFloat(value: number): number {
  scratch[0] = value;
  const sign = (scratchBits[0] >>> 16) & 0x8000;
  const magnitude = scratchBits[0] & 0x7fffffff;
  if (magnitude >= 0x47800000) return sign | (magnitude > 0x7f800000 ? 0x7e00 : 0x7c00);
  if (magnitude >= 0x38800000) return sign | ((magnitude - 0x38000000 + 0xfff + ((magnitude >> 13) & 1)) >> 13);
  // Floats just above 0.5 are spaced like subnormal halves, so the addition does the rounding.
  scratch[0] = Math.abs(scratch[0]) + 0.5;
  return sign | (scratchBits[0] - 0x3f000000);
}
