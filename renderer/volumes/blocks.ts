// What is known about a volume at the scale of blocks: where it is empty, and its density seen from afar.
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

/** A tent filter that reflects at the edges, so that nothing leaks out of the box. */
export function blurred(values: Float32Array, size: Vec3, radius: number): Float32Array {
  const result = values.slice();
  alongEachAxis(result, size, (line, at) => {
    const period = 2 * line.length;
    let sum = 0;
    for (let offset = -radius; offset <= radius; offset++) {
      const folded = (((at + offset) % period) + period) % period;
      sum += line[Math.min(folded, period - 1 - folded)] * (radius + 1 - Math.abs(offset));
    }
    return sum / (radius + 1) ** 2;
  });
  return result;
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
