// Lists, for each cell of a grid in scene space, the lights or probes that reach it. It does not depend on the
// camera, so views and probe faces share it.
import { wgsl } from '../gpu/shader-builder.js';
import { struct, type StructValue } from '../gpu/struct.js';
import { boxSize, emptyBox, intersectBox, isEmptyBox, unionBox, type Box } from '../math/box.js';
import type { Vec3 } from '../math/vector.js';

const FIELDS = { corner: 'vec3f', cellsPerMetre: 'f32', counts: 'vec3u', everywhere: 'u32' } as const;
export const CELL_GRID = struct('CellGrid', FIELDS);
export const CELL_GRID_CODE = [CELL_GRID, wgsl(import.meta.url, 'cell-grid.wgsl')];

export interface GridItem {
  id: number;
  box: Box;
  /** Whether it may reach a sphere. */
  touches(x: number, y: number, z: number, radius: number): boolean;
}

export interface CellGrid {
  shape: StructValue<typeof FIELDS> & { corner: Vec3; cellsPerMetre: number; counts: Vec3 };
  /** For each cell and one more, where its list starts in this array; then the lists, in the order of the items. */
  cells: Uint32Array;
}

const MOST_CELLS = 1 << 16;
/** Bounds the time to build the grid, and its size. */
const TESTS_PER_ITEM = 1024;

function chooseCellSize(bounds: Box, boxes: Box[]): number {
  const cellsIn = (box: Box, size: number): number => boxSize(box).reduce((n, side) => n * (side / size + 1), 1);
  const budget = boxes.length * TESTS_PER_ITEM;
  let size = Math.max(...boxSize(bounds), 1e-9) / 256;
  const tests = (): number => boxes.reduce((sum, box) => sum + cellsIn(box, size), 0);
  while (cellsIn(bounds, size) > MOST_CELLS || tests() > budget) size *= 1.3;
  return size;
}

/** @param within Where anything will be looked up. */
export function buildCellGrid(given: GridItem[], within: Box): CellGrid {
  const items = given
    .map((item) => ({ ...item, box: intersectBox(item.box, within) }))
    .filter(({ box }) => !isEmptyBox(box));
  if (items.length === 0) {
    return { shape: { corner: [0, 0, 0], cellsPerMetre: 0, counts: [1, 1, 1] }, cells: Uint32Array.of(2, 2) };
  }
  const boxes = items.map(({ box }) => box);
  const bounds = boxes.reduce(unionBox, emptyBox());
  const size = chooseCellSize(bounds, boxes);
  const counts = boxSize(bounds).map((side) => Math.floor(side / size) + 1) as Vec3;
  const cellCount = counts[0] * counts[1] * counts[2];
  const middle = (axis: number, index: number): number => bounds.min[axis] + (index + 0.5) * size;
  const radius = (size * Math.sqrt(3)) / 2;

  const pairs: number[] = [];
  const starts = new Uint32Array(cellCount + 1);
  for (const { id, box, touches } of items) {
    const [low, high] = [box.min, box.max].map((end) =>
      end.map((v, axis) => Math.floor((v - bounds.min[axis]) / size)),
    );
    for (let z = low[2]; z <= high[2]; z++) {
      for (let y = low[1]; y <= high[1]; y++) {
        for (let x = low[0]; x <= high[0]; x++) {
          if (!touches(middle(0, x), middle(1, y), middle(2, z), radius)) continue;
          const cell = x + counts[0] * (y + counts[1] * z);
          pairs.push(cell, id);
          starts[cell + 1]++;
        }
      }
    }
  }

  starts[0] = cellCount + 1;
  for (let cell = 0; cell < cellCount; cell++) starts[cell + 1] += starts[cell];
  const cells = new Uint32Array(starts[cellCount]);
  cells.set(starts);
  for (let i = 0; i < pairs.length; i += 2) cells[starts[pairs[i]]++] = pairs[i + 1];
  return { shape: { corner: bounds.min, cellsPerMetre: 1 / size, counts }, cells };
}
