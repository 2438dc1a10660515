// Cuts the sphere into regions of equal light and stands one direction for each, after Debevec, "A Median Cut
// Algorithm for Light Probe Sampling". Cuts may fall inside a texel, so any count works.
import { length, luminance, normalize, type Vec3 } from '../../math/vector.js';
import { forEachTexel, luminanceAt, meanRadiance, type Panorama } from './panorama.js';
import { resizePanorama } from './resize-panorama.js';

export interface DirectionSample {
  /** Towards the light. */
  direction: Vec3;
  /** Radiance × solid angle. */
  weight: Vec3;
}

/** In texels: `[column, row]` of two corners. */
interface Region {
  low: [number, number];
  high: [number, number];
}

const WIDTH = 256;
const HEIGHT = 128;
/** The quantities that are summed: colour, importance, and direction × importance. */
const [COLOR, IMPORTANCE, MOMENT, QUANTITIES] = [0, 3, 4, 7];
/** Halving would line the directions up in rows, and their shadows' edges with them. */
const GOLDEN_SHARE = 0.382;
/** Importance that every direction has, as a share of the mean, so that dark regions do not grow without bound. */
const EVEN_IMPORTANCE = 0.05;

/**
 * `count` directional lights that together stand for the panorama: their weights add up to its integral. They are
 * ordered so that the first few are already spread over all of its light.
 */
export function sampleDirections(panorama: Panorama, count: number): DirectionSample[] {
  if (count < 1) return [];
  const sums = new SummedAreas(resizePanorama(panorama, WIDTH, HEIGHT));
  const sample = (region: Region, samples: number): DirectionSample[] => {
    if (samples === 1) return [sums.sampleOf(region)];
    const first = Math.max(1, Math.round(samples * GOLDEN_SHARE));
    const [before, after] = cut(region, first / samples, sums);
    return interleave(sample(before, first), sample(after, samples - first));
  };
  return sample({ low: [0, 0], high: [WIDTH, HEIGHT] }, Math.floor(count));
}

/** Cuts across the region's longer side, leaving `share` of its importance in the first part. */
function cut({ low, high }: Region, share: number, sums: SummedAreas): [Region, Region] {
  const ring = Math.sin((Math.PI * (low[1] + high[1])) / (2 * HEIGHT));
  const axis = (high[0] - low[0]) * ring > high[1] - low[1] ? 0 : 1;
  const moved = (corner: [number, number], to: number): [number, number] => (axis ? [corner[0], to] : [to, corner[1]]);
  const wanted = share * sums.over({ low, high }, IMPORTANCE);
  let [from, to] = [low[axis], high[axis]];
  for (let step = 0; step < 20; step++) {
    const middle = (from + to) / 2;
    if (sums.over({ low, high: moved(high, middle) }, IMPORTANCE) < wanted) from = middle;
    else to = middle;
  }
  return [
    { low, high: moved(high, to) },
    { low: moved(low, to), high },
  ];
}

/** Spreads the shorter list evenly through the longer. */
function interleave<T>(a: T[], b: T[]): T[] {
  const merged: T[] = [];
  for (let i = 0, j = 0; merged.length < a.length + b.length;) {
    merged.push((i + 0.5) * b.length < (j + 0.5) * a.length ? a[i++] : b[j++]);
  }
  return merged;
}

class SummedAreas {
  private readonly table = new Float64Array((WIDTH + 1) * (HEIGHT + 1) * QUANTITIES);

  constructor(panorama: Panorama) {
    const { table } = this;
    const even = EVEN_IMPORTANCE * luminance(meanRadiance(panorama)) || 1;
    const rowStride = (WIDTH + 1) * QUANTITIES;
    const inRow = new Float64Array(QUANTITIES);
    forEachTexel(panorama, (at, x, y, z, solidAngle) => {
      const column = (at / 3) % WIDTH;
      if (column === 0) inRow.fill(0);
      const importance = (luminanceAt(panorama.rgb, at) + even) * solidAngle;
      for (let channel = 0; channel < 3; channel++) inRow[COLOR + channel] += panorama.rgb[at + channel] * solidAngle;
      inRow[IMPORTANCE] += importance;
      inRow[MOMENT] += importance * x;
      inRow[MOMENT + 1] += importance * y;
      inRow[MOMENT + 2] += importance * z;
      const above = Math.floor(at / 3 / WIDTH) * rowStride + (column + 1) * QUANTITIES;
      for (let i = 0; i < QUANTITIES; i++) table[above + rowStride + i] = table[above + i] + inRow[i];
    });
  }

  over({ low, high }: Region, quantity: number): number {
    const whole = this.upTo(high[0], high[1], quantity) + this.upTo(low[0], low[1], quantity);
    return whole - this.upTo(low[0], high[1], quantity) - this.upTo(high[0], low[1], quantity);
  }

  sampleOf(region: Region): DirectionSample {
    const vector = (first: number): Vec3 => [0, 1, 2].map((i) => this.over(region, first + i)) as Vec3;
    const moment = vector(MOMENT);
    // Light that is even all round has no centre.
    const centred = length(moment) > 1e-6 * this.over(region, IMPORTANCE);
    const weight = vector(COLOR).map((value) => Math.max(0, value)) as Vec3;
    return { direction: centred ? normalize(moment) : [0, 1, 0], weight };
  }

  /** Interpolating the table is exact, because each texel is even. */
  private upTo(x: number, y: number, quantity: number): number {
    const { table } = this;
    const column = Math.min(Math.floor(x), WIDTH - 1);
    const row = Math.min(Math.floor(y), HEIGHT - 1);
    const top = (row * (WIDTH + 1) + column) * QUANTITIES + quantity;
    const bottom = top + (WIDTH + 1) * QUANTITIES;
    const upper = table[top] + (x - column) * (table[top + QUANTITIES] - table[top]);
    const lower = table[bottom] + (x - column) * (table[bottom + QUANTITIES] - table[bottom]);
    return upper + (y - row) * (lower - upper);
  }
}
