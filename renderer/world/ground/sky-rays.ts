// Traces rays from the ground's grid toward the subject, and keeps what each met. None of it depends on the world.
import type { Batch } from '../../gpu-scene/instance-table.js';
import type { GpuScene } from '../../gpu-scene/gpu-scene.js';
import { boxRadius, type Box } from '../../math/box.js';
import { clamp, luminance } from '../../math/vector.js';
import * as L from '../../rays/layout.js';
import type { RayScene } from '../../rays/ray-scene.js';
import type { Grid } from './grid.js';

/** The sky is divided into cells that light the ground equally: rows by the squared sine of elevation, and turns. */
export const SKY_ROWS = 16;
export const SKY_TURNS = 32;
/** A sample holds its sky cell, then the range of its hit, then the thirds of the light that are stopped. */
export const RANGE_SHIFT = 9;
export const OPACITY_SHIFT = 14;
export const OPAQUE = 3;
/** Ranges divide distances, from half a step of the grid up, into quarters of an octave. */
export const RANGES = 32;
export const rangeOf = (steps: number): number => clamp(Math.round(4 * Math.log2(2 * steps)), 0, RANGES - 1);

/** What is nearer than this many steps casts a shadow that is sharp enough to show noise. */
const SHARP_WITHIN = rangeOf(8);
/** Clear glass turns aside this share of the light, which gives it a shadow to stand on. */
const GLASS_STOPS = 1 / 3;
const RAYS_AT_ONCE = 2 ** 17;
/** Rays start this far under the ground, as a share of the subject's size, to meet the faces that rest on it. */
const UNDER = 1e-5;
const GOLDEN = (Math.sqrt(5) - 1) / 2;
/** Steps of Roberts' sequences in two dimensions, with which neighbouring points fill each other's gaps. */
const LATTICE = [0.7548776662, 0.569840291, 0.4142135624, 0.2899050172];

/** The rays of some points of the grid. */
export interface SkySamples {
  points: Uint32Array;
  /** For each of them, the share of an even sky's light that its rays stand for. */
  shares: Float32Array;
  raysPerPoint: number;
  samples: Uint16Array;
}

const DIRECTIONS = 4096;
const COSINES = Float32Array.from({ length: DIRECTIONS }, (_, i) => Math.cos((2 * Math.PI * (i + 0.5)) / DIRECTIONS));
const fraction = (value: number): number => value - Math.floor(value);

/** The part of the sky that holds a box as a point of the ground sees it. Turns count from +X toward +Z. */
function skyToward({ min, max }: Box, x: number, y: number, z: number): { first: number; turns: number; top: number } {
  const away = Math.hypot(Math.max(min[0] - x, x - max[0], 0), Math.max(min[2] - z, z - max[2], 0));
  if (away === 0) return { first: 0, turns: 1, top: 1 };
  const toward = Math.atan2((min[2] + max[2]) / 2 - z, (min[0] + max[0]) / 2 - x) / (2 * Math.PI);
  let [low, high] = [0, 0];
  for (let corner = 0; corner < 4; corner++) {
    const turn = Math.atan2((corner & 1 ? max : min)[2] - z, (corner & 2 ? max : min)[0] - x) / (2 * Math.PI);
    const aside = fraction(turn - toward + 0.5) - 0.5;
    [low, high] = [Math.min(low, aside), Math.max(high, aside)];
  }
  const rise = Math.max(max[1] - y, 0) ** 2;
  return { first: toward + low, turns: high - low, top: rise / (rise + away ** 2) };
}

function opacityOf({ material: { values, unlit, expressions } }: Batch): number {
  const transmission = unlit ? 0 : expressions?.inputs.transmission ? 1 : values.transmission;
  return Math.round(OPAQUE * (1 - (1 - GLASS_STOPS) * transmission * Math.min(luminance(values.baseColor), 1)));
}

export interface SkyRequest {
  grid: Grid;
  height: number;
  subject: Box;
  points: Uint32Array;
  raysPerPoint: number;
}

export async function traceSky(
  rayScene: RayScene,
  surfaces: GpuScene,
  { grid, height, subject, points, raysPerPoint }: SkyRequest,
  pause: () => Promise<void>,
): Promise<SkySamples> {
  const [xs, zs] = grid.axes.map(({ coordinates }) => coordinates);
  const shares = new Float32Array(points.length);
  const samples = new Uint16Array(shares.length * raysPerPoint);
  const y = height - UNDER * (boxRadius(subject) + Math.abs(height));
  const { batchOf, batches } = surfaces.table;
  const opacities = batches.map(opacityOf);

  function writeRays(point: number, floats: Float32Array, words: Uint32Array, at: number): void {
    const [column, row] = [points[point] % xs.length, Math.floor(points[point] / xs.length)];
    const { first, turns, top } = skyToward(subject, xs[column], y, zs[row]);
    shares[point] = turns * top;
    const upward = fraction(column * LATTICE[0] + row * LATTICE[1]);
    const around = column * LATTICE[2] + row * LATTICE[3];
    for (let ray = 0; ray < raysPerPoint; ray++, at += L.RAY_BYTES / 4) {
      const squaredSine = ((ray + upward) / raysPerPoint) * top;
      const turn = Math.floor(fraction(first + fraction(around + ray * GOLDEN) * turns) * DIRECTIONS) % DIRECTIONS;
      const level = Math.sqrt(1 - squaredSine);
      const sample = point * raysPerPoint + ray;
      // The rays of a point start all over its cell, so that a thin leg between two points is not missed.
      floats[at] = xs[column] + grid.step * (fraction(0.5 + ray * LATTICE[0]) - 0.5);
      floats[at + 1] = y;
      floats[at + 2] = zs[row] + grid.step * (fraction(0.5 + ray * LATTICE[1]) - 0.5);
      floats[at + L.RAY_REACH / 4] = 1e30;
      floats[at + L.RAY_DIRECTION / 4] = level * COSINES[turn];
      floats[at + L.RAY_DIRECTION / 4 + 1] = Math.sqrt(squaredSine);
      floats[at + L.RAY_DIRECTION / 4 + 2] = level * COSINES[(turn + (DIRECTIONS * 3) / 4) % DIRECTIONS];
      words[at + L.RAY_FLAGS / 4] = L.RAY_SHADOW | L.RAY_NEAREST | (sample << 16);
      samples[sample] = Math.floor(squaredSine * SKY_ROWS) * SKY_TURNS + Math.floor((turn * SKY_TURNS) / DIRECTIONS);
    }
  }

  const pointsAtOnce = Math.floor(RAYS_AT_ONCE / raysPerPoint);
  for (let start = 0; start < shares.length; start += pointsAtOnce) {
    const count = Math.min(pointsAtOnce, shares.length - start);
    await rayScene.traceFromCpu(count * raysPerPoint, {
      write(floats, words) {
        for (let i = 0; i < count; i++) writeRays(start + i, floats, words, (i * raysPerPoint * L.RAY_BYTES) / 4);
      },
      read(floats, words) {
        for (let at = 0, sample = start * raysPerPoint; at < words.length; at += L.HIT_BYTES / 4, sample++) {
          if (!(words[at + L.HIT_STATE / 4] & L.STATE_FOUND)) continue;
          const range = rangeOf(floats[at + L.HIT_DISTANCE / 4] / grid.step);
          const opacity = opacities[batchOf[words[at + L.HIT_INSTANCE / 4]]];
          samples[sample] |= (range << RANGE_SHIFT) | (opacity << OPACITY_SHIFT);
        }
      },
    });
    if (samples.length > 8 * RAYS_AT_ONCE) await pause();
  }
  return { points, shares, raysPerPoint, samples };
}

/** The points around which something is near the ground but not on it. Their shadow is blurred least, so they need more rays. */
export function contactPoints({ samples, raysPerPoint }: SkySamples, columns: number): Uint32Array {
  const count = samples.length / raysPerPoint;
  const [near, open] = [new Uint8Array(count), new Uint8Array(count)];
  for (let point = 0; point < count; point++) {
    let [nearRays, touching] = [0, 0];
    for (let at = point * raysPerPoint; at < (point + 1) * raysPerPoint; at++) {
      const range = samples[at] >> OPACITY_SHIFT ? (samples[at] >> RANGE_SHIFT) % RANGES : Infinity;
      nearRays += Number(range <= SHARP_WITHIN);
      touching += Number(range === 0);
    }
    open[point] = Number(touching < raysPerPoint);
    if (nearRays === 0) continue;
    for (let row = -2; row <= 2; row++)
      near.fill(1, Math.max(point + row * columns - 2, 0), Math.max(point + row * columns + 3, 0));
  }
  const points: number[] = [];
  for (let point = 0; point < count; point++) if (near[point] && open[point]) points.push(point);
  return Uint32Array.from(points);
}
