// The depth buffer. Samples lie on a lattice of whole numbers: 4×4 to a cell with multisampling, of which WebGPU uses
// one in each row and column, and 2×2 without.
import { BAND_ROWS, CELL_BYTES, COLUMN_BYTES } from '../layout';

let depths: usize = 0;
let bandBytes: usize = 0;
/** From a lattice coordinate to that of its cell. */
export let cellShift: i32 = 0;
export let cellSide = f32x4.splat(0);
export let stepsPerPixel: f32 = 0;
/** The last lattice point, as x and y. */
export let lastPoint = f32x4.splat(0);
/** Where a cell's samples lie in it. */
export let sampleX = f32x4.splat(0);
export let sampleY = f32x4.splat(0);

/** Also clears it. */
export function useTarget(address: usize, columns: i32, rows: i32, multisampled: bool): void {
  depths = address;
  bandBytes = columns * COLUMN_BYTES;
  cellShift = multisampled ? 2 : 1;
  cellSide = f32x4.splat(<f32>(1 << cellShift));
  stepsPerPixel = multisampled ? 4 : 1;
  lastPoint = f32x4(<f32>((columns << cellShift) - 1), <f32>((rows << cellShift) - 1), 0, 0);
  sampleX = multisampled ? f32x4(1, 3, 0, 2) : f32x4(0, 1, 0, 1);
  sampleY = multisampled ? f32x4(0, 1, 2, 3) : f32x4(0, 0, 1, 1);
  memory.fill(address, 0, ((rows + BAND_ROWS - 1) / BAND_ROWS) * bandBytes);
}

export function rowAt(row: u32): usize {
  return depths + (row / BAND_ROWS) * bandBytes + (row % BAND_ROWS) * CELL_BYTES;
}

/** Copies a buffer with no multisampling and even sides into rows of texels. It rounds away from the light. */
export function storeUnorm16(to: usize, bytesPerRow: usize, rows: i32): void {
  for (let row = 0; row < rows; row++) {
    let texel = to + 2 * row * bytesPerRow;
    for (let at = rowAt(row), end = at + bandBytes; at < end; at += COLUMN_BYTES, texel += 4) {
      // Adding 2^23 leaves a whole number in the low bits of a float.
      const whole = f32x4.floor(f32x4.mul(v128.load(at), f32x4.splat(65535)));
      const bits = f32x4.add(whole, f32x4.splat(8388608));
      const packed = v128.shuffle<u16>(bits, bits, 0, 2, 4, 6, 0, 0, 0, 0);
      store<i32>(texel, i32x4.extract_lane(packed, 0));
      store<i32>(texel + bytesPerRow, i32x4.extract_lane(packed, 1));
    }
  }
}
