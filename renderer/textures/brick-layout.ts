// A lattice of which only the parts near a point are stored, in bricks of 8 × 8 × 8 nodes. Neighbouring bricks both
// hold the nodes of their common face, so that one trilinear fetch never has to leave a brick.
import { boxOfPositions, boxSize, type Box } from '../math/box.js';
import type { Vec3 } from '../math/vector.js';

export const BRICK_NODES = 8;
export const BRICK_CELLS = BRICK_NODES - 1;

/** 4 KiB each. */
const MOST_BRICKS = 16_384;
const MOST_TABLE_ENTRIES = 2 ** 22;
/** The smallest 3D texture that WebGPU guarantees. */
const MOST_TABLE_SIDE = 2048;
/** Cells to a point's radius: the finest that stays within `AMPLE_WORK`, or else the last. */
const FINENESS = [16, 8, 4, 2.5];
/** In nodes written. */
const AMPLE_WORK = 1e7;
const MOST_WORK = 5e8;
/** In cells. A narrower point would fall between the nodes. */
const LEAST_REACH = 1.5;

export interface BrickLayout {
  /** Metres between nodes. */
  cell: number;
  /** Where node (0, 0, 0) is: a multiple of `cell`, so the lattice holds still while points move. */
  corner: Vec3;
  /** A point's radius in cells. It is more than was asked for if the cells are too coarse for that. */
  reach: number;
  /** Bricks along each axis. */
  size: Vec3;
  /** How many points reach each brick. */
  counts: Uint32Array;
  /** Bricks that any point reaches. */
  used: number;
  /** Whether memory or time forced coarser cells than the points need, or than `resolution` asked for. */
  coarsened: boolean;
}

type Lattice = Pick<BrickLayout, 'cell' | 'corner' | 'reach' | 'size'>;

/** Calls `visit` for each brick that holds a node within each point's bounding cube. */
export function forEachOverlap(
  { cell, corner, reach, size }: Lattice,
  points: Float32Array,
  visit: (brick: number, point: number) => void,
): void {
  const first = (node: number): number => Math.floor((Math.ceil(node - reach) - 1) / BRICK_CELLS);
  const last = (node: number): number => Math.floor((node + reach) / BRICK_CELLS);
  for (let point = 0; point < points.length / 3; point++) {
    const x = (points[point * 3] - corner[0]) / cell;
    const y = (points[point * 3 + 1] - corner[1]) / cell;
    const z = (points[point * 3 + 2] - corner[2]) / cell;
    for (let k = first(z), lastK = last(z); k <= lastK; k++) {
      for (let j = first(y), lastJ = last(y); j <= lastJ; j++) {
        for (let i = first(x), lastI = last(x); i <= lastI; i++) visit(i + size[0] * (j + size[1] * k), point);
      }
    }
  }
}

const nodesWithin = (reach: number): number => (4 / 3) * Math.PI * reach ** 3;

function tryLayout(points: Float32Array, box: Box, radius: number, cell: number): BrickLayout | undefined {
  const reach = Math.max(radius / cell, LEAST_REACH);
  const corner = box.min.map((low) => (Math.floor(low / cell - reach) - 2) * cell) as Vec3;
  const size = box.max.map(
    (high, axis) => Math.floor(((high - corner[axis]) / cell + reach) / BRICK_CELLS) + 1,
  ) as Vec3;
  const entries = size[0] * size[1] * size[2];
  const fits = entries <= MOST_TABLE_ENTRIES && Math.max(...size) <= MOST_TABLE_SIDE;
  const work = (points.length / 3) * nodesWithin(reach);
  if (!fits || (work > MOST_WORK && reach > LEAST_REACH)) return undefined;
  const counts = new Uint32Array(entries);
  let used = 0;
  forEachOverlap({ cell, corner, reach, size }, points, (brick) => {
    if (counts[brick]++ === 0) used++;
  });
  return used <= MOST_BRICKS ? { cell, corner, reach, size, counts, used, coarsened: false } : undefined;
}

/** The finest lattice over some finite points that is worth having and fits the budgets. */
export function layOutBricks(points: Float32Array, radius: number, resolution?: number): BrickLayout {
  const box = boxOfPositions(points.length > 0 ? points : [0, 0, 0]);
  const affordable = (reach: number, i: number): boolean =>
    i === FINENESS.length - 1 || (points.length / 3) * nodesWithin(reach) <= AMPLE_WORK;
  const wanted = resolution
    ? [(Math.max(...boxSize(box)) + 2 * radius) / resolution]
    : FINENESS.filter(affordable).map((reach) => radius / reach);
  // Cells much finer than float32 can tell apart would hold nothing more.
  const finest = Math.max(1e-30, ...[...box.min, ...box.max].map((value) => Math.abs(value) * 2 ** -24));
  for (const cell of wanted.filter((size) => size >= finest)) {
    const layout = tryLayout(points, box, radius, cell);
    if (layout) return layout;
  }
  for (let cell = Math.max(wanted[wanted.length - 1], finest); ;) {
    cell *= Math.SQRT2;
    const layout = tryLayout(points, box, radius, cell);
    if (layout) return { ...layout, coarsened: resolution !== undefined || radius < LEAST_REACH * cell };
  }
}
