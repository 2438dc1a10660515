import { emptyPanorama, type Panorama } from './panorama.js';

/** For each new cell, the old cells that it covers and the share that each has of it. */
interface Overlaps {
  starts: Int32Array;
  cells: Int32Array;
  shares: Float64Array;
}

/** A new panorama in which each texel is the mean over the solid angle that it covers, so no energy is lost. */
export function resizePanorama(source: Panorama, width: number, height: number): Panorama {
  if (width === source.width && height === source.height) return { width, height, rgb: source.rgb.slice() };
  const rows = overlaps(source.height, height, (v) => -Math.cos(Math.PI * v));
  const columns = overlaps(source.width, width, (u) => u);
  const resized = emptyPanorama(width, height);
  const line = new Float64Array(3 * source.width);
  for (let row = 0; row < height; row++) {
    line.fill(0);
    for (let i = rows.starts[row]; i < rows.starts[row + 1]; i++) {
      addLine(line, source.rgb.subarray(rows.cells[i] * line.length), rows.shares[i]);
    }
    resizeLine(line, columns, resized.rgb.subarray(3 * row * width, 3 * (row + 1) * width));
  }
  return resized;
}

function addLine(sum: Float64Array, line: Float32Array, share: number): void {
  for (let at = 0; at < sum.length; at++) sum[at] += share * line[at];
}

function resizeLine(line: Float64Array, { starts, cells, shares }: Overlaps, resized: Float32Array): void {
  for (let column = 0; column < starts.length - 1; column++) {
    for (let channel = 0; channel < 3; channel++) {
      let sum = 0;
      for (let i = starts[column]; i < starts[column + 1]; i++) sum += shares[i] * line[3 * cells[i] + channel];
      resized[3 * column + channel] = sum;
    }
  }
}

/** `measure` is the area up to a coordinate that runs from 0 to 1. */
function overlaps(oldCount: number, newCount: number, measure: (coordinate: number) => number): Overlaps {
  const starts = [0];
  const cells: number[] = [];
  const shares: number[] = [];
  for (let index = 0; index < newCount; index++) {
    const low = measure(index / newCount);
    const high = measure((index + 1) / newCount);
    for (let cell = Math.floor((index * oldCount) / newCount); cell * newCount < (index + 1) * oldCount; cell++) {
      cells.push(cell);
      const covered = Math.min(high, measure((cell + 1) / oldCount)) - Math.max(low, measure(cell / oldCount));
      shares.push(covered / (high - low));
    }
    starts.push(cells.length);
  }
  return { starts: Int32Array.from(starts), cells: Int32Array.from(cells), shares: Float64Array.from(shares) };
}
