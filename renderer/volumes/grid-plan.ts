// Where each varying volume's baked copy lies in one 3D texture: they are stacked along z.
import type { Vec3 } from '../math/vector.js';

/** Cells along the side of a block, the unit in which empty space is known. */
export const BLOCK_CELLS = 4;

/** 128 MiB. */
const MOST_TEXELS = 2 ** 24;
/** The smallest 3D texture that WebGPU guarantees. */
const LONGEST_SIDE = 2048;

export interface GridRequest {
  /** Of the box, in metres. */
  size: Vec3;
  /** The cell that is wanted, in metres. */
  step: number;
  /** Whether it needs a second grid, for emission. */
  glows: boolean;
}

export interface GridPlace {
  /** Multiples of `BLOCK_CELLS`. */
  cells: Vec3;
  firstSlice: number;
}

export interface GridPlan {
  size: Vec3;
  places: GridPlace[];
  /** Whether cells are larger than was wanted. */
  coarsened: boolean;
}

/**
 * Metres between a volume's samples. A flat or long box gets as many cells as a cube would, and a fine texture up to
 * twice as many along each side.
 */
export function stepFor(size: Vec3, cubeCells: number, textureDetail: number, resolution?: number): number {
  const longest = Math.max(...size);
  if (resolution) return longest / resolution;
  const step = Math.max(Math.cbrt(size[0] * size[1] * size[2]), longest / 3) / cubeCells;
  return Math.min(step, Math.max(textureDetail, step / 2));
}

/** At most 256 requests: that many fit even if each is a single block. */
export function planGrids(requests: GridRequest[]): GridPlan {
  for (let coarseness = 1; ; coarseness *= 1.1) {
    const size: Vec3 = [BLOCK_CELLS, BLOCK_CELLS, 0];
    const places = requests.map(({ size: box, step, glows }) => {
      // The margin keeps an exact fit from rounding up to one more block.
      const blocks = box.map((side) => Math.max(1, Math.ceil(side / (step * coarseness * BLOCK_CELLS) - 1e-6)));
      const cells = blocks.map((count) => count * BLOCK_CELLS) as Vec3;
      const firstSlice = size[2];
      size[0] = Math.max(size[0], cells[0]);
      size[1] = Math.max(size[1], cells[1]);
      size[2] += cells[2] * (glows ? 2 : 1);
      return { cells, firstSlice };
    });
    size[2] ||= BLOCK_CELLS;
    const fits = Math.max(...size) <= LONGEST_SIDE && size[0] * size[1] * size[2] <= MOST_TEXELS;
    if (fits) return { size, places, coarsened: coarseness > 1 };
  }
}
