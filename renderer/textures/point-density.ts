// Sums a falloff about each particle onto a sparse lattice. Particles are sorted into the bricks that they reach, and
// each brick is then filled on its own while it is in the cache, so the time is linear in the number of particles.
import { mat4d } from 'wgpu-matrix';
import { transformAll } from '../evaluate/particles/in-place.js';
import { halfFromFloat } from '../math/half.js';
import type { Vec3, Vec4 } from '../math/vector.js';
import type { ParticleNode } from '../scene/nodes.js';
import { BRICK_CELLS, BRICK_NODES, forEachOverlap, layOutBricks, type BrickLayout } from './brick-layout.js';
import { halfScale, type HalfGrid, type PointDensitySettings } from './grid-types.js';

export type DensitySettings = Pick<PointDensitySettings, 'radius' | 'falloff' | 'softness' | 'space' | 'resolution'>;

export interface PointDensity extends Pick<BrickLayout, 'cell' | 'corner' | 'size' | 'coarsened'> {
  /** For each brick: zero if it is empty, or its place in the atlas as bytes x, y, z and 1. */
  table: Uint32Array;
  /** Density, and density times the mean age, speed and share of life. */
  atlas: HalfGrid;
}

/** Each is a function of q = 1 - d²/R², for q above 0. */
function falloffOf({ falloff, softness }: DensitySettings): (q: number) => number {
  if (falloff === 'smooth') return (q) => q * q * (3 - 2 * q);
  if (falloff === 'soft') return softness === 2 ? (q) => q * q : (q) => q ** softness;
  if (falloff === 'constant') return () => 1;
  return falloff === 'root' ? Math.sqrt : (q) => q;
}

/** What each particle adds to the four channels at its centre, and the largest of each. */
function contributions(node: ParticleNode, { falloff }: DensitySettings, gain: number): [Float32Array, Vec4] {
  const values = new Float32Array(node.count * 4);
  const peaks: Vec4 = [0, 0, 0, 0];
  const { age, lifetime, velocity } = node;
  for (let i = 0; i < node.count; i++) {
    const speed = Math.sqrt(velocity[i * 3] ** 2 + velocity[i * 3 + 1] ** 2 + velocity[i * 3 + 2] ** 2);
    const life = age[i] / lifetime[i] || 0;
    const weight = gain * (falloff === 'age' ? life : falloff === 'speed' ? speed : 1);
    values[i * 4] = weight;
    values[i * 4 + 1] = weight * age[i];
    values[i * 4 + 2] = weight * speed;
    values[i * 4 + 3] = weight * life;
    for (let k = 0; k < 4; k++) peaks[k] = Math.max(peaks[k], values[i * 4 + k]);
  }
  return [values, peaks];
}

/** A counting sort: brick `b` has `members` from `ends[b] - counts[b]` up to `ends[b]`. */
function sortIntoBricks(layout: BrickLayout, points: Float32Array): { members: Uint32Array; ends: Uint32Array } {
  let total = 0;
  const ends = layout.counts.map((count) => (total += count) - count);
  const members = new Uint32Array(total);
  forEachOverlap(layout, points, (brick, point) => (members[ends[brick]++] = point));
  return { members, ends };
}

/** Adds to `sums` the particles `members`, for the brick whose first node is at `start`. */
function fillBrick(
  sums: Float64Array,
  start: Vec3,
  members: Uint32Array,
  { cell, reach }: BrickLayout,
  particles: { points: Float32Array; values: Float32Array; falloff(q: number): number },
): void {
  const { points, values, falloff } = particles;
  const perSquare = 1 / (reach * reach);
  for (const point of members) {
    const x = (points[point * 3] - start[0]) / cell;
    const y = (points[point * 3 + 1] - start[1]) / cell;
    const z = (points[point * 3 + 2] - start[2]) / cell;
    const firstI = Math.max(0, Math.ceil(x - reach));
    const lastI = Math.min(BRICK_CELLS, Math.floor(x + reach));
    for (let k = Math.max(0, Math.ceil(z - reach)); k <= BRICK_CELLS && k < z + reach; k++) {
      for (let j = Math.max(0, Math.ceil(y - reach)); j <= BRICK_CELLS && j < y + reach; j++) {
        const alongRow = 1 - ((k - z) * (k - z) + (j - y) * (j - y)) * perSquare;
        for (let i = firstI; i <= lastI && alongRow > 0; i++) {
          const q = alongRow - (i - x) * (i - x) * perSquare;
          if (q <= 0) continue;
          const weight = falloff(q);
          const at = 4 * (i + BRICK_NODES * (j + BRICK_NODES * k));
          sums[at] += weight * values[point * 4];
          sums[at + 1] += weight * values[point * 4 + 1];
          sums[at + 2] += weight * values[point * 4 + 2];
          sums[at + 3] += weight * values[point * 4 + 3];
        }
      }
    }
  }
}

function storeBrick(sums: Float64Array, place: Vec3, { size, texels, scale }: HalfGrid): void {
  const [x, y, z] = place.map((brick) => brick * BRICK_NODES);
  for (let row = 0, from = 0; row < BRICK_NODES ** 2; row++) {
    const to = 4 * (x + size[0] * (y + (row % BRICK_NODES) + size[1] * (z + Math.floor(row / BRICK_NODES))));
    for (let i = 0; i < BRICK_NODES * 4; i++, from++) {
      if (sums[from] !== 0) texels[to + i] = halfFromFloat(sums[from] / scale[i & 3]);
    }
  }
}

const unravel = (index: number, [nx, ny]: Vec3): Vec3 => [
  index % nx,
  Math.floor(index / nx) % ny,
  Math.floor(index / (nx * ny)),
];

function pointsIn(space: DensitySettings['space'], { location, worldFromEmitter }: ParticleNode): Float32Array {
  return space === 'world' ? location : transformAll(mat4d.inverse(worldFromEmitter), location, 1);
}

export function buildPointDensity(node: ParticleNode, settings: DensitySettings): PointDensity {
  const placed = pointsIn(settings.space, node);
  // An emitter that is scaled to nothing has no space to hold points.
  const points = placed.every(Number.isFinite) ? placed : new Float32Array(0);
  const layout = layOutBricks(points, settings.radius, settings.resolution);
  const { cell, corner, size, counts, used, reach, coarsened } = layout;
  // A point that had to be widened keeps its total.
  const [values, peaks] = contributions(node, settings, (settings.radius / (reach * cell)) ** 3);
  const crowd = counts.reduce((most, count) => Math.max(most, count), 0);

  const side = Math.max(1, Math.ceil(Math.cbrt(used)));
  const slots: Vec3 = [side, side, Math.max(1, Math.ceil(used / side ** 2))];
  const atlas: HalfGrid = {
    size: slots.map((bricks) => bricks * BRICK_NODES) as Vec3,
    channels: 4,
    texels: new Uint16Array(slots[0] * slots[1] * slots[2] * BRICK_NODES ** 3 * 4),
    scale: peaks.map((peak) => halfScale(peak * crowd)) as Vec4,
  };

  const { members, ends } = sortIntoBricks(layout, points);
  const particles = { points, values, falloff: falloffOf(settings) };
  const table = new Uint32Array(counts.length);
  const sums = new Float64Array(BRICK_NODES ** 3 * 4);
  for (let brick = 0, slot = 0; brick < counts.length; brick++) {
    if (counts[brick] === 0) continue;
    const start = unravel(brick, size).map((index, axis) => corner[axis] + index * BRICK_CELLS * cell) as Vec3;
    const place = unravel(slot++, slots);
    fillBrick(sums.fill(0), start, members.subarray(ends[brick] - counts[brick], ends[brick]), layout, particles);
    storeBrick(sums, place, atlas);
    table[brick] = place[0] | (place[1] << 8) | (place[2] << 16) | (1 << 24);
  }
  return { cell, corner, size, coarsened, table, atlas };
}
