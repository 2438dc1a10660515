// From a mesh's vertices to the lattice of samples. A clip position here is (x·w, y·w, depth·w, w), with x and y in pixels.
import { MARGIN } from '../layout';
import { stepsPerPixel } from './target';

/** Four columns. */
let clipFromWorld: usize = 0;
let focalLength: f32 = 0;
/** What a step of one pixel's width towards the camera adds to a clip position's depth. */
export let depthPerPixel: f32 = 0;
/** Nearer than this, rounding moves an instance's vertices by more than the margin. */
export let leastW: f32 = 0;
let alongX = f32x4.splat(0);
let alongY = f32x4.splat(0);
let alongZ = f32x4.splat(0);
let origin = f32x4.splat(0);

/** Of a coordinate's size: a few roundings of float32, here and on the device. */
const ROUNDING: f32 = 4e-7;

export function useView(matrix: usize, focal: f32, depthStep: f32): void {
  clipFromWorld = matrix;
  focalLength = focal;
  depthPerPixel = depthStep;
}

function clipColumn(row: usize): v128 {
  const x = f32x4.mul(v128.load(clipFromWorld), v128.load32_splat(row));
  const y = f32x4.mul(v128.load(clipFromWorld, 16), v128.load32_splat(row, 16));
  return f32x4.add(f32x4.add(x, y), f32x4.mul(v128.load(clipFromWorld, 32), v128.load32_splat(row, 32)));
}

/** `rows` are the three of `worldFromObject`. `reach` bounds the coordinates that a vertex passes through. */
export function useInstance(rows: usize, reach: f32): void {
  alongX = clipColumn(rows);
  alongY = clipColumn(rows + 4);
  alongZ = clipColumn(rows + 8);
  origin = f32x4.add(clipColumn(rows + 12), v128.load(clipFromWorld, 48));
  leastW = (ROUNDING * reach * focalLength) / <f32>MARGIN;
}

export function clipOf(positions: usize, index: usize): v128 {
  const at = positions + 12 * load<u32>(index);
  const xy = f32x4.add(f32x4.mul(alongX, v128.load32_splat(at)), f32x4.mul(alongY, v128.load32_splat(at, 4)));
  return f32x4.add(f32x4.add(xy, f32x4.mul(alongZ, v128.load32_splat(at, 8))), origin);
}

export function wOf(v: v128): v128 {
  return v128.shuffle<f32>(v, v, 3, 3, 3, 3);
}

/** Lattice coordinates, depth and w. Like the device, it rounds to 1/256 of a pixel. */
export function onLattice(clip: v128): v128 {
  const divided = f32x4.div(clip, wOf(clip));
  const snapped = f32x4.nearest(f32x4.mul(divided, f32x4.splat(256)));
  const place = f32x4.sub(f32x4.mul(snapped, f32x4.splat(stepsPerPixel / 256)), f32x4.splat(0.5));
  return v128.shuffle<f32>(place, v128.shuffle<f32>(divided, clip, 2, 7, 2, 7), 0, 1, 4, 5);
}
