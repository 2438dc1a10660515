import type { Spread } from '../../document/schema/effects.js';

/**
 * What a random number is used for. Each use has its own sequence, so changing one setting does not change the others.
 */
export const DRAW = {
  lifetime: 0,
  size: 1,
  speed: 2,
  spin: 3,
  triangle: 4,
  withinTriangle: 5, // and 6
  scatter: 7, // to 9
  direction: 10, // and 11
  spinAxis: 12, // and 13
  orientation: 14, // to 16
} as const;

/** MurmurHash3's finaliser: a bijection in which every input bit affects every output bit. */
function mix(value: number): number {
  value = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  value = Math.imul(value ^ (value >>> 13), 0xc2b2ae35);
  return value ^ (value >>> 16);
}

/** All of one particle's random numbers follow from this, with no state. */
export const particleSeed = (seed: number, index: number): number => mix(mix(seed + 1) ^ mix(index | 0));

/** A random number in [0, 1) for one particle and one use. */
export const random = (particle: number, draw: number): number =>
  (mix((particle + Math.imul(draw + 1, 0x9e3779b9)) | 0) >>> 0) / 2 ** 32;

export const drawFrom = (spread: Spread, particle: number, draw: number): number =>
  typeof spread === 'number' ? spread : spread[0] + (spread[1] - spread[0]) * random(particle, draw);

/** Writes a unit vector that is uniform over the cone about the unit vector `axis`. Uses two draws; `out` may be `axis`. */
export function randomInCone(
  axis: ArrayLike<number>,
  cosHalfAngle: number,
  particle: number,
  draw: number,
  out: Float64Array,
): void {
  const [x, y, z] = [axis[0], axis[1], axis[2]];
  const cos = 1 - (1 - cosHalfAngle) * random(particle, draw);
  const sin = Math.sqrt(Math.max(0, 1 - cos * cos));
  const turn = 2 * Math.PI * random(particle, draw + 1);
  const u = sin * Math.cos(turn);
  const v = sin * Math.sin(turn);
  // The basis of Duff et al. 2017, "Building an Orthonormal Basis, Revisited".
  const side = z >= 0 ? 1 : -1;
  const a = -1 / (side + z);
  const b = x * y * a;
  out[0] = u * (1 + side * x * x * a) + v * b + cos * x;
  out[1] = u * side * b + v * (side + y * y * a) + cos * y;
  out[2] = -u * side * x - v * y + cos * z;
}

const UP = new Float64Array([0, 1, 0]);

export const randomDirection = (particle: number, draw: number, out: Float64Array): void =>
  randomInCone(UP, -1, particle, draw, out);
