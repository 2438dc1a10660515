// Turns the ground's rays into the share of the world's light that reaches each point.
//
// What is near a point casts a sharp shadow, and what is far a soft one. So the light that gets through each band of
// distance is blurred as much as that distance allows, and the bands are multiplied.
import { clamp } from '../../math/vector.js';
import { luminanceAt, type Panorama } from '../sources/panorama.js';
import { resizePanorama } from '../sources/resize-panorama.js';
import type { World } from '../world.js';
import type { Grid } from './grid.js';
import { OPACITY_SHIFT, OPAQUE, RANGE_SHIFT, rangeOf, RANGES, SKY_ROWS, SKY_TURNS, type SkySamples } from './sky-rays.js';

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

interface Taps {
  first: number;
  weights: Float32Array;
}

/** A Gaussian about each point of an axis, with each tap weighted by the length that it stands for. */
function gaussianTaps(coordinates: number[], deviationFor: (step: number) => number): Taps[] {
  const last = coordinates.length - 1;
  const steps = coordinates.map(
    (_, i) => (coordinates[clamp(i + 1, 2, last)] - coordinates[clamp(i - 1, 0, last - 2)]) / 2,
  );
  return coordinates.map((center, index) => {
    const deviation = deviationFor(steps[index]);
    let [first, end] = [index, index + 1];
    while (first > 0 && center - coordinates[first - 1] < 2.7 * deviation) first--;
    while (end <= last && coordinates[end] - center < 2.7 * deviation) end++;
    const weights = new Float32Array(end - first);
    let total = 0;
    for (let i = first; i < end; i++) {
      total += weights[i - first] = steps[i] * Math.exp(-0.5 * ((coordinates[i] - center) / deviation) ** 2);
    }
    for (let i = 0; i < weights.length; i++) weights[i] /= total;
    return { first, weights };
  });
}

/** Blurs along rows and swaps rows for columns, so two calls blur both ways. */
function blurAndTranspose(values: Float32Array, taps: Taps[]): Float32Array {
  const rows = values.length / taps.length;
  const blurred = new Float32Array(values.length);
  for (let column = 0; column < taps.length; column++) {
    const { first, weights } = taps[column];
    for (let row = 0, start = first; row < rows; row++, start += taps.length) {
      let sum = 0;
      for (let i = 0; i < weights.length; i++) sum += weights[i] * values[start + i];
      blurred[column * rows + row] = sum;
    }
  }
  return blurred;
}

function blurrer({ axes }: Grid, deviationFor: (step: number) => number): (values: Float32Array) => Float32Array {
  const taps = axes.map(({ coordinates }) => gaussianTaps(coordinates, deviationFor));
  return (values) => taps.reduce(blurAndTranspose, values);
}

/**
 * The visibility that contact shadows leave, and the visibility that the rest leaves.
 * @param softening The standard deviation of a further blur, in metres.
 */
export function skyVisibility(grid: Grid, rounds: SkySamples[], world: World, softening: number): Float32Array[] {
  const left = lightByBand(rounds, skyWeights(world));
  const factors = [0, 1].map(() => new Float32Array(left[0].length).fill(1));
  BANDS.forEach(({ blur: steps }, band) => {
    const blur = blurrer(grid, (step) => Math.max(steps * grid.step, Math.min(steps, LEAST_BLUR) * step));
    const [before, after] = [blur(left[band]), blur(left[band + 1])];
    const factor = factors[Number(band >= CONTACT_BANDS)];
    for (let i = 0; i < factor.length; i++) factor[i] *= before[i] > 1e-4 ? clamp(after[i] / before[i], 0, 1) : 0;
  });
  if (softening === 0) return factors;
  const [contact, rest] = factors;
  return [contact.map(() => 1), blurrer(grid, () => softening)(rest.map((value, i) => value * contact[i]))];
}
