/** WebGPU's standard four samples, from the pixel's centre. */
export const MULTISAMPLES: [number, number][] = [
  [-0.125, -0.375],
  [0.375, -0.125],
  [-0.375, 0.125],
  [0.125, 0.375],
];

const coprime = (a: number, b: number): boolean => (b === 0 ? a === 1 : coprime(b, a % b));

/** The multiplier whose lattice keeps its points furthest apart. */
function widestLattice(count: number): number {
  let best = { step: 1, gap: 0 };
  for (let step = 1; step <= count / 2; step++) {
    if (!coprime(count, step)) continue;
    let gap = Infinity;
    for (let i = 1; i * i < gap && i < count; i++)
      gap = Math.min(gap, i * i + Math.min((i * step) % count, count - ((i * step) % count)) ** 2);
    if (gap > best.gap) best = { step, gap };
  }
  return best.step;
}

/**
 * Offsets from a pixel's centre, for a box filter one pixel wide. They are a rank-1 lattice: each has a row and a
 * column to itself, so upright and level edges get every step of coverage. Their order is scattered, so that the
 * first few make a fair preview and none follows the samples of a light.
 */
export function pixelSamples(count: number): [number, number][] {
  const step = widestLattice(count);
  let stride = Math.round(count * (Math.SQRT2 - 1)) || 1;
  while (!coprime(count, stride)) stride++;
  return Array.from({ length: count }, (_, index) => {
    const column = (index * stride) % count;
    return [(column + 0.5) / count - 0.5, (((column * step) % count) + 0.5) / count - 0.5];
  });
}
