// Turns the vertices of diffuse paths into the cells of the irradiance cache. Vertices are sorted into an octree whose
// cells split while they hold enough samples, so it has no scale of its own. Each vertex also knows the cell that its
// ray ended in, which makes the cells' light a linear system: iterating it adds bounce after bounce with no more rays.
import { struct } from '../gpu/struct.js';
import type { Vec3 } from '../math/vector.js';

export const VERTEX = struct('Vertex', {
  position: 'vec3f',
  /** One more than `sideOf` its normal, or zero where the path has ended. */
  side: 'u32',
  /** Mean radiance from lamps, and from the world and emitters. */
  direct: 'vec3f',
  emitterWeight: 'f32',
  arriving: 'vec3f',
  /** What the light at the path's next vertex is multiplied by. */
  nextAlbedo: 'vec3f',
});
const WORDS = VERTEX.bytes / 4;
const { side: SIDE, direct: DIRECT, arriving: ARRIVING, nextAlbedo: NEXT_ALBEDO } = VERTEX.offsets;

/** The root's level. A cell of level 0 is still many steps of a float32 wide. */
export const TOP_LEVEL = 20;
export const CACHE_WIDTH = 256;
const ITERATIONS = 12;
/** A room that loses less than this of its light in each bounce is taken to lose this much. */
const LEAST_LOSS = 0.02;

/** Vertices by round, then by depth, then by path. Those of the last depth hold no sample. */
export interface Paths {
  vertices: Float32Array;
  paths: number;
  depth: number;
}

export interface CacheTable {
  origin: Vec3;
  cellSize: number;
  /** Nearly all vertices lie in cells of the first level or above, and half in those of the second or above. */
  finestLevel: number;
  commonLevel: number;
  /** Four words a slot: the key, then for each channel the upper halves of the total and of the indirect light. */
  slots: Uint32Array;
}

interface Octree extends Pick<CacheTable, 'origin' | 'cellSize'> {
  /** Parents come before their children. */
  cells: { key: number; level: number; parent: number }[];
  /** For each vertex, the finest cell that holds it, or -1. */
  owners: Int32Array;
}

function scramble(seed: number): number {
  const state = (Math.imul(seed, 747796405) + 2891336453) >>> 0;
  const word = Math.imul((state >>> ((state >>> 28) + 4)) ^ state, 277803737);
  return ((word >>> 22) ^ word) >>> 0;
}

export const cellKey = (x: number, y: number, z: number, level: number, side: number): number =>
  scramble(x + scramble(y + scramble(z + scramble(level * 8 + side)))) || 1;

function fitGrid(vertices: Float32Array, used: Uint32Array): Pick<CacheTable, 'origin' | 'cellSize'> {
  const [min, max] = [Infinity, -Infinity].map((value) => Float64Array.of(value, value, value));
  for (const vertex of used) {
    for (let axis = 0; axis < 3; axis++) {
      min[axis] = Math.min(min[axis], vertices[vertex * WORDS + axis]);
      max[axis] = Math.max(max[axis], vertices[vertex * WORDS + axis]);
    }
  }
  // Rounded to powers of two, the grid seldom moves when the camera does.
  const side = 2 ** Math.ceil(Math.log2(Math.max(max[0] - min[0], max[1] - min[1], max[2] - min[2], 1e-12) * 2.5));
  // The odd share keeps the cells' faces off the round coordinates at which walls stand.
  const origin = Array.from(min, (least) => Math.fround((Math.floor((2 * least) / side) / 2 - 0.0618034) * side));
  return used.length > 0
    ? { origin: origin as Vec3, cellSize: side / 2 ** TOP_LEVEL }
    : { origin: [0, 0, 0], cellSize: 1 };
}

function buildOctree(vertices: Float32Array, leastSamples: number): Octree {
  const words = new Uint32Array(vertices.buffer, vertices.byteOffset, vertices.length);
  const count = vertices.length / WORDS;
  let order = new Uint32Array(count);
  let used = 0;
  for (let vertex = 0; vertex < count; vertex++) if (words[vertex * WORDS + SIDE] > 0) order[used++] = vertex;
  order = order.subarray(0, used);
  const grid = fitGrid(vertices, order);
  const places = new Uint32Array(count * 3);
  for (const vertex of order) {
    for (let axis = 0; axis < 3; axis++) {
      places[vertex * 3 + axis] = (vertices[vertex * WORDS + axis] - grid.origin[axis]) / grid.cellSize;
    }
  }

  const tree: Octree = { ...grid, cells: [], owners: new Int32Array(count).fill(-1) };
  const [sorted, childOf] = [new Uint32Array(used), new Uint8Array(used)];
  /** Sorts a range by child, and makes a cell of each child that is large enough. Above the top, children are sides. */
  function split(start: number, end: number, level: number, parent: number): void {
    const ends = new Uint32Array(9);
    for (let i = start; i < end; i++) {
      const at = order[i] * 3;
      childOf[i] =
        parent < 0
          ? words[order[i] * WORDS + SIDE] - 1
          : ((places[at] >> level) & 1) |
            (((places[at + 1] >> level) & 1) << 1) |
            (((places[at + 2] >> level) & 1) << 2);
      ends[childOf[i] + 1]++;
    }
    ends[0] = start;
    for (let child = 1; child < 9; child++) ends[child] += ends[child - 1];
    for (let i = start; i < end; i++) sorted[ends[childOf[i]]++] = order[i];
    order.set(sorted.subarray(start, end), start);

    for (let child = 0, from = start; child < 8; from = ends[child++]) {
      const to = ends[child];
      let owner = parent;
      if (to - from >= (parent < 0 ? 1 : leastSamples)) {
        const [first, at] = [order[from], order[from] * 3];
        const side = words[first * WORDS + SIDE] - 1;
        const key = cellKey(places[at] >> level, places[at + 1] >> level, places[at + 2] >> level, level, side);
        owner = tree.cells.push({ key, level, parent }) - 1;
      }
      if (owner !== parent && level > 0 && to - from >= 2 * leastSamples) split(from, to, level - 1, owner);
      else for (let i = from; i < to; i++) tree.owners[order[i]] = owner;
    }
  }
  split(0, used, TOP_LEVEL, -1);
  return tree;
}

/** The mean of the cells' light, from lamps alone and in all, with three channels to a cell. */
function solveLight(
  { vertices, paths, depth }: Paths,
  { cells, owners }: Octree,
): Record<'direct' | 'total', Float64Array> {
  const parents = Int32Array.from(cells, ({ parent }) => parent);
  const counts = new Float64Array(cells.length);
  const [direct, bounce] = [0, 1].map(() => new Float64Array(cells.length * 3));
  // Where a sample's ray ended on a surface: its own cell and that surface's, and the albedo between them.
  const [links, albedos] = [new Int32Array(owners.length * 2), new Float32Array(owners.length * 3)];
  let linkCount = 0;
  for (let vertex = 0; vertex < owners.length; vertex++) {
    const cell = owners[vertex];
    if (cell < 0 || Math.floor(vertex / paths) % depth === depth - 1) continue;
    counts[cell]++;
    for (let channel = 0, at = vertex * WORDS; channel < 3; channel++, at++) {
      direct[cell * 3 + channel] += vertices[at + DIRECT] || 0;
      bounce[cell * 3 + channel] += vertices[at + DIRECT] + vertices[at + ARRIVING] || 0;
      albedos[linkCount * 3 + channel] = vertices[at + NEXT_ALBEDO] || 0;
    }
    links[linkCount * 2] = cell;
    links[linkCount * 2 + 1] = owners[vertex + paths];
    if (owners[vertex + paths] >= 0) linkCount++;
  }
  for (let cell = cells.length - 1; cell >= 0; cell--) if (parents[cell] >= 0) counts[parents[cell]] += counts[cell];

  /** From each cell's own sums to the means of all that it holds. Returns the sums over the whole scene. */
  function average(sums: Float64Array): Float64Array {
    const all = new Float64Array(3);
    for (let i = sums.length - 1; i >= 0; i--) {
      const parent = parents[(i / 3) | 0];
      if (parent >= 0) sums[parent * 3 + (i % 3)] += sums[i];
      else all[i % 3] += sums[i];
    }
    for (let i = 0; i < sums.length; i++) {
      const cell = (i / 3) | 0;
      sums[i] = counts[cell] > 0 ? sums[i] / counts[cell] : parents[cell] >= 0 ? sums[parents[cell] * 3 + (i % 3)] : 0;
    }
    return all;
  }

  average(direct);
  let [last, lastEnergy] = [bounce, average(bounce)];
  const total = bounce.slice();
  for (let iteration = 1; iteration <= ITERATIONS; iteration++) {
    const next = new Float64Array(last.length);
    for (let link = 0; link < linkCount; link++) {
      const to = links[link * 2] * 3;
      const from = links[link * 2 + 1] * 3;
      next[to] += albedos[link * 3] * last[from];
      next[to + 1] += albedos[link * 3 + 1] * last[from + 1];
      next[to + 2] += albedos[link * 3 + 2] * last[from + 2];
    }
    const energy = average(next);
    // By the last iteration each bounce is a fixed share of the one before, so the rest is a geometric series.
    const weights = energy.map((value, channel) =>
      iteration < ITERATIONS ? 1 : 1 / Math.max(1 - (value / lastEnergy[channel] || 0), LEAST_LOSS),
    );
    for (let i = 0; i < total.length; i++) total[i] += next[i] * weights[i % 3];
    [last, lastEnergy] = [next, energy];
  }
  return { direct, total };
}

const float = new Float32Array(1);
const floatBits = new Uint32Array(float.buffer);

/** Rounded to nearest. Eight bits of precision are plenty for what is always averaged. */
function upperHalf(value: number): number {
  float[0] = Math.min(Math.max(value, 0), 1e37);
  return (floatBits[0] + 0x8000) >>> 16;
}

/** The level of the cells below which this share of the vertices lies. */
function levelAbove({ cells, owners }: Octree, share: number): number {
  const counts = new Uint32Array(TOP_LEVEL + 1);
  for (const cell of owners) if (cell >= 0) counts[cells[cell].level]++;
  let few = counts.reduce((sum, count) => sum + count, 0) * share;
  return Math.max(
    0,
    counts.findIndex((count) => (few -= count) < 0),
  );
}

/** @param leastSamples How many vertices make a cell. */
export function solveCache(paths: Paths, leastSamples: number): CacheTable {
  const tree = buildOctree(paths.vertices, leastSamples);
  const { direct, total } = solveLight(paths, tree);
  const slotCount = Math.max(CACHE_WIDTH, 2 ** Math.ceil(Math.log2(tree.cells.length * 4)));
  const slots = new Uint32Array(slotCount * 4);
  tree.cells.forEach(({ key }, cell) => {
    let slot = key % slotCount;
    while (slots[slot * 4] !== 0) slot = (slot + 1) % slotCount;
    slots[slot * 4] = key;
    for (let channel = 0, at = cell * 3; channel < 3; channel++, at++) {
      slots[slot * 4 + 1 + channel] = (upperHalf(total[at]) << 16) | upperHalf(total[at] - direct[at]);
    }
  });
  return {
    origin: tree.origin,
    cellSize: tree.cellSize,
    finestLevel: levelAbove(tree, 0.05),
    commonLevel: levelAbove(tree, 0.5),
    slots,
  };
}
