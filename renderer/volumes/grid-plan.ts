// Where each varying volume's baked copy lies in one 3D texture: they are stacked along z.
import { clamp, type Vec3 } from '../math/vector.js';

/** Cells along the side of a block, the unit in which empty space is known. */
export const BLOCK_CELLS = 4;

/** 128 MiB. */
const MOST_TEXELS = 2 ** 24;
/** The smallest 3D texture that WebGPU guarantees. */
const LONGEST_SIDE = 2048;

export interface GridRequest {
  /** The cells that are wanted along each axis. */
  steps: Vec3;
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
 * Samples along each axis of a box. Any box gets about as many in all as a cube, shared out by the square root of
 * each side so that a thin slab is still resolved across. A fine texture gets up to twice as many along each.
 */
export function stepsFor(size: Vec3, cubeSteps: number, textureDetail: number, resolution?: number): Vec3 {
  const longest = Math.max(...size);
  const shares = size.map((side) => Math.sqrt(side / longest));
  if (resolution) return shares.map((share) => Math.max(share * resolution, 1)) as Vec3;
  const most = cubeSteps * Math.min(1 / Math.cbrt(shares[0] * shares[1] * shares[2]), 3);
  return shares.map((share, axis) => {
    const steps = Math.max(share * most, BLOCK_CELLS);
    return clamp(size[axis] / textureDetail, steps, 2 * steps);
  }) as Vec3;
}

/** At most 256 requests: that many fit even if each is a single block. */
export function planGrids(requests: GridRequest[]): GridPlan {
  for (let coarseness = 1; ; coarseness *= 1.1) {
    const size: Vec3 = [BLOCK_CELLS, BLOCK_CELLS, 0];
    const places = requests.map(({ steps, glows }) => {
      // The margin keeps an exact fit from rounding up to one more block.
      const blocks = steps.map((count) => Math.ceil(count / (coarseness * BLOCK_CELLS) - 1e-6));
      const cells = blocks.map((count) => Math.max(count, 1) * BLOCK_CELLS) as Vec3;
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
