// Turns the ground's rays into the share of the world's light that reaches each point.
//
// What is near a point casts a sharp shadow, and what is far a soft one. So the light that gets through each band of
// distance is blurred as much as that distance allows, and the bands are multiplied.
import { clamp } from '../../math/vector.js';
import { luminanceAt, type Panorama } from '../sources/panorama.js';
import { resizePanorama } from '../sources/resize-panorama.js';
import type { World } from '../world.js';
import { GridBlur } from './grid-blur.js';
import type { Grid } from './grid.js';
import {
  OPACITY_SHIFT,
  OPAQUE,
  RANGE_SHIFT,
  rangeOf,
  RANGES,
  SKY_ROWS,
  SKY_TURNS,
  type SkySamples,
} from './sky-rays.js';

/** Each band's distance and the standard deviation of its blur, in even steps of the grid. */
const BANDS = [
  { distance: 1.2, blur: 0.6 },
  { distance: 4, blur: 1.3 },
  { distance: 12, blur: 2.8 },
  { distance: 32, blur: 5 },
  { distance: 80, blur: 8 },
];
/** The shadow of this many of the nearest bands is a contact shadow. */
const CONTACT_BANDS = 3;
/** Each range as a place among the bands. A hit between two bands counts for both, since a hard choice is noisier. */
const PLACES = Float32Array.from({ length: RANGES }, (_, range) =>
  BANDS.slice(1).reduce((place, { distance }, before) => {
    const [from, to] = [rangeOf(BANDS[before].distance), rangeOf(distance)];
    return place + clamp((range - from) / (to - from), 0, 1);
  }, 0),
);
/** Where steps are longer than that, a blur still spans this many of them. */
const LEAST_BLUR = 1.2;
/** A few rays cannot find the small lights of a panorama, so it is reduced until it has none. */
const SKY_WIDTH = 32;

const reduced = new WeakMap<Panorama, Panorama>();

/** The luminance of each cell of the sky, with a mean of 1. */
function skyWeights({ light: { ambient }, settings }: World): Float32Array {
  if (!reduced.has(ambient)) reduced.set(ambient, resizePanorama(ambient, SKY_WIDTH, SKY_WIDTH / 2));
  const { width, height, rgb } = reduced.get(ambient)!;
  const weights = new Float32Array(SKY_ROWS * SKY_TURNS).map((_, cell) => {
    const polar = Math.acos(Math.sqrt((Math.floor(cell / SKY_TURNS) + 0.5) / SKY_ROWS));
    const row = Math.floor((polar / Math.PI) * height);
    const turn = 0.5 + ((cell % SKY_TURNS) + 0.5) / SKY_TURNS + settings.rotation / 360;
    const place = (turn - Math.floor(turn) + 1) * width - 0.5;
    const [left, right] = [0, 1].map((side) =>
      luminanceAt(rgb, 3 * (row * width + ((Math.floor(place) + side) % width))),
    );
    return left + (right - left) * (place % 1);
  });
  const mean = weights.reduce((sum, weight) => sum + weight) / weights.length;
  return weights.map((weight) => (mean > 0 ? weight / mean : 1));
}

/** For each point, the light that sets out toward it, and then what is left after each band, nearest first. */
function lightByBand(rounds: SkySamples[], weights: Float32Array): Float32Array[] {
  const left = Array.from({ length: BANDS.length + 1 }, () => new Float32Array(rounds[0].points.length));
  const stopped = new Float32Array(BANDS.length + 1);
  // A later round replaces an earlier one, whose luck chose its points.
  for (const { points, shares, raysPerPoint, samples } of rounds) {
    for (let index = 0; index < points.length; index++) {
      let total = 0;
      for (let at = index * raysPerPoint, end = at + raysPerPoint; at < end; at++) {
        const sample = samples[at];
        const weight = weights[sample & ((1 << RANGE_SHIFT) - 1)];
        total += weight;
        const place = PLACES[(sample >> RANGE_SHIFT) % RANGES];
        const band = Math.floor(place);
        const lost = weight * (sample >> OPACITY_SHIFT);
        stopped[band] += lost * (1 - (place - band));
        stopped[band + 1] += lost * (place - band);
      }
      // Where the rays cover the whole sky, their own sum cancels most of their noise.
      let light = (left[0][points[index]] = shares[index] === 1 ? total / raysPerPoint : 1);
      for (let band = 0; band < BANDS.length; band++) {
        left[band + 1][points[index]] = light -= (stopped[band] * shares[index]) / (raysPerPoint * OPAQUE);
        stopped[band] = 0;
      }
    }
  }
  return left;
}

/**
 * The visibility that contact shadows leave, and the visibility that the rest leaves.
 * @param softening The standard deviation of a further blur, in metres.
 */
export function skyVisibility(grid: Grid, rounds: SkySamples[], world: World, softening: number): Float32Array[] {
  const left = lightByBand(rounds, skyWeights(world));
  const factors = [0, 1].map(() => new Float32Array(left[0].length).fill(1));
  BANDS.forEach(({ blur: steps }, band) => {
    const blur = new GridBlur(grid, (step) => Math.max(steps * grid.step, Math.min(steps, LEAST_BLUR) * step));
    const [before, passed] = [blur.reduce(left[band]), blur.reduce(left[band + 1])];
    for (let i = 0; i < passed.length; i++) passed[i] = before[i] > 1e-4 ? clamp(passed[i] / before[i], 0, 1) : 0;
    multiply(factors[Number(band >= CONTACT_BANDS)], blur.enlarge(passed));
  });
  if (softening === 0) return factors;
  const [contact, rest] = factors;
  multiply(rest, contact);
  const blur = new GridBlur(grid, () => softening);
  return [contact.fill(1), blur.enlarge(blur.reduce(rest))];
}

function multiply(target: Float32Array, by: Float32Array): void {
  for (let i = 0; i < target.length; i++) target[i] *= by[i];
}
