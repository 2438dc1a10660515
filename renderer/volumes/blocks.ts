// Where a volume is empty, at the scale of blocks.
import { emptyBox, type Box } from '../math/box.js';
import type { Vec3 } from '../math/vector.js';

/** Runs `filter` on every line of a grid, along x, then y, then z. */
function alongEachAxis(grid: Float32Array, size: Vec3, filter: (line: Float32Array, at: number) => number): void {
  const strides = [1, size[0], size[0] * size[1]];
  strides.forEach((stride, axis) => {
    const line = new Float32Array(size[axis]);
    for (let start = 0; start < grid.length; start++) {
      if (Math.floor(start / stride) % size[axis] !== 0) continue;
      for (let i = 0; i < line.length; i++) line[i] = grid[start + i * stride];
      for (let i = 0; i < line.length; i++) grid[start + i * stride] = filter(line, i);
    }
  });
}

/** @param touched For each block, which of the 3 × 3 × 3 blocks about it its matter reaches: bit x + 3y + 9z. */
export function occupiedBlocks(touched: Uint32Array, [nx, ny, nz]: Vec3): Uint8Array {
  const occupied = new Uint8Array(touched.length);
  touched.forEach((bits, index) => {
    for (let bit = 0; bits >> bit; bit++) {
      const x = (index % nx) + (bit % 3) - 1;
      const y = (Math.floor(index / nx) % ny) + (Math.floor(bit / 3) % 3) - 1;
      const z = Math.floor(index / (nx * ny)) + Math.floor(bit / 9) - 1;
      const inside = Math.min(x, y, z) >= 0 && x < nx && y < ny && z < nz;
      if (inside && (bits >> bit) & 1) occupied[x + nx * (y + ny * z)] = 1;
    }
  });
  return occupied;
}

/** For each block, how many steps (diagonal ones too) lead to the nearest that is occupied. */
export function distancesToOccupied(occupied: Uint8Array, size: Vec3): Float32Array {
  const distances = Float32Array.from(occupied, (full) => (full ? 0 : Math.max(...size)));
  alongEachAxis(distances, size, (line, at) => {
    let least = line[at];
    for (let away = 1; away < least; away++) {
      if (at >= away) least = Math.min(least, Math.max(away, line[at - away]));
      if (at + away < line.length) least = Math.min(least, Math.max(away, line[at + away]));
    }
    return least;
  });
  return distances;
}

/** In blocks. Empty if none is occupied. */
export function occupiedBox(occupied: Uint8Array, [nx, ny]: Vec3): Box {
  const box = emptyBox();
  occupied.forEach((full, index) => {
    if (!full) return;
    [index % nx, Math.floor(index / nx) % ny, Math.floor(index / (nx * ny))].forEach((at, axis) => {
      box.min[axis] = Math.min(box.min[axis], at);
      box.max[axis] = Math.max(box.max[axis], at + 1);
    });
  });
  return box;
}
