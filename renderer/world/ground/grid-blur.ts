// A Gaussian blur on the ground's uneven grid. A wide blur leaves no detail, so it is worked out at fewer points.
import { clamp } from '../../math/vector.js';
import type { Grid } from './grid.js';

/** In standard deviations: how far taps reach, and how far apart the results may be. */
const REACH = 2.7;
const SPACING = 0.7;

/** What one result is a weighted sum of. */
interface Taps {
  first: number;
  weights: Float32Array;
}

/** From one number of points along an axis to another. */
interface Filter {
  inputs: number;
  outputs: Taps[];
}

function gaussianAbout(index: number, coordinates: number[], steps: number[], deviation: number): Taps {
  const offset = (other: number): number => (coordinates[other] - coordinates[index]) / deviation;
  let [first, end] = [index, index + 1];
  while (first > 0 && offset(first - 1) > -REACH) first--;
  while (end < coordinates.length && offset(end) < REACH) end++;
  // A tap counts for the length that it stands for.
  const weights = new Float32Array(end - first).map(
    (_, i) => steps[first + i] * Math.exp(-0.5 * offset(first + i) ** 2),
  );
  const total = weights.reduce((sum, weight) => sum + weight);
  return { first, weights: weights.map((weight) => weight / total) };
}

function axisFilters(coordinates: number[], deviationFor: (step: number) => number): { down: Filter; up: Filter } {
  const last = coordinates.length - 1;
  const steps = coordinates.map(
    (_, i) => (coordinates[clamp(i + 1, 2, last)] - coordinates[clamp(i - 1, 0, last - 2)]) / 2,
  );
  const kept = [0];
  for (let i = 1; i <= last; i++) {
    if (i === last || coordinates[i + 1] - coordinates[kept.at(-1)!] > SPACING * deviationFor(steps[i])) kept.push(i);
  }
  let first = 0;
  const lines = coordinates.map((coordinate, index): Taps => {
    if (index > kept[first + 1]) first++;
    const share = (coordinate - coordinates[kept[first]]) / (coordinates[kept[first + 1]] - coordinates[kept[first]]);
    return { first, weights: Float32Array.of(1 - share, share) };
  });
  const gaussians = kept.map((index) => gaussianAbout(index, coordinates, steps, deviationFor(steps[index])));
  return { down: { inputs: coordinates.length, outputs: gaussians }, up: { inputs: kept.length, outputs: lines } };
}

/** Filters along rows and swaps rows for columns, so two calls filter both ways. */
function filterAndTranspose(values: Float32Array, { inputs, outputs }: Filter): Float32Array {
  const rows = values.length / inputs;
  const filtered = new Float32Array(rows * outputs.length);
  for (let column = 0; column < outputs.length; column++) {
    const { first, weights } = outputs[column];
    const taps = weights.length;
    for (let row = 0, start = first; row < rows; row++, start += inputs) {
      let sum = 0;
      for (let i = 0; i < taps; i++) sum += weights[i] * values[start + i];
      filtered[column * rows + row] = sum;
    }
  }
  return filtered;
}

export class GridBlur {
  private readonly axes: ReturnType<typeof axisFilters>[];

  /** @param deviationFor The standard deviation in metres, where the grid has a step of this length. */
  constructor(grid: Grid, deviationFor: (step: number) => number) {
    this.axes = grid.axes.map(({ coordinates }) => axisFilters(coordinates, deviationFor));
  }

  /** The blurred values, at as few points as they need. */
  reduce(values: Float32Array): Float32Array {
    return this.axes.map(({ down }) => down).reduce(filterAndTranspose, values);
  }

  /** From those points back to all. */
  enlarge(values: Float32Array): Float32Array {
    return this.axes.map(({ up }) => up).reduce(filterAndTranspose, values);
  }
}
