// `views` as a count. Directions follow a Fibonacci spiral, so each view stands for an equal area of the band.
import { GOLDEN_ANGLE, radians } from '../math/vector.js';
import type { Job, ViewSpread } from './schema/job.js';

const fraction = (value: number): number => value - Math.floor(value);
const degrees = (angle: number): number => (angle * 180) / Math.PI;
const rangeOf = (value: number | number[]): number[] => (Array.isArray(value) ? value : [value, value]);
const between = ([low, high]: number[], share: number): number => low + (high - low) * share;

/** A number in [0, 1) for each seed and use, by the finalizer of MurmurHash3. */
function hashed(seed: number, use: number): number {
  let hash = Math.imul(seed, 4) + use + 0x9e3779b9;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return ((hash ^ (hash >>> 16)) >>> 0) / 2 ** 32;
}

/** @param shared The job's `camera`, whose elevation and distance apply where the spread gives none. */
export function spreadViews(spread: ViewSpread, shared: Job['camera'] = {}): NonNullable<Job['views']> {
  const { count, seed, elevation = shared.elevation ?? [-10, 60], distance = shared.distance ?? 'sphere' } = spread;
  const band = rangeOf(elevation);
  const heights = band.map((angle) => Math.sin(radians(angle)));
  const isRing = band[0] === band[1];
  const turn = isRing ? 360 / count : degrees(GOLDEN_ANGLE);
  const firstAzimuth = shared.azimuth ?? 360 * hashed(seed, 0);
  return Array.from({ length: count }, (_, view) => ({
    azimuth: (firstAzimuth + view * turn) % 360,
    elevation: isRing ? band[0] : degrees(Math.asin(between(heights, (view + hashed(seed, 1)) / count))),
    // Steps of √2 cover the range evenly, and keep distance from following either angle.
    distance:
      typeof distance === 'string' ? distance : between(rangeOf(distance), fraction(hashed(seed, 2) + view * Math.SQRT2)),
  }));
}
