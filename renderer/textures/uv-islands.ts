// Which texels of an atlas a mesh uses, and whether the rest would show as seams.
import type { DecodedImage } from '../codecs/decode/decode-image.js';
import type { Size } from '../codecs/decode/texels.js';
import { clamp } from '../math/vector.js';

/** Triangles in texture space. */
export interface UvMesh {
  uvs: Float32Array;
  indices: Uint32Array;
}

/** The islands' borders are found in a mask of this side. */
const MASK_SIDE = 384;
/** Of 255. Detail that happens to cross a border evens out, and a gutter's colour does not. */
const SEAM_CONTRAST = 10;

const inImage = new WeakMap<Float32Array, boolean>();

/** A texture that repeats has no unused texels. */
export function staysInImage(uvs: Float32Array): boolean {
  if (!inImage.has(uvs))
    inImage.set(
      uvs,
      uvs.every((value) => value >= -1e-3 && value <= 1 + 1e-3),
    );
  return inImage.get(uvs)!;
}

/** A triangle under a texel wide may hold no texel's centre. Those that pick a palette's colours have no area at all. */
function markIfThin(weights: Uint8Array, { width, height }: Size, xs: Float64Array, ys: Float64Array): void {
  const twiceArea = Math.abs((xs[1] - xs[0]) * (ys[2] - ys[0]) - (xs[2] - xs[0]) * (ys[1] - ys[0]));
  const lengthOf = (edge: number): number => Math.abs(xs[edge + 1] - xs[edge]) + Math.abs(ys[edge + 1] - ys[edge]);
  if (twiceArea > Math.max(lengthOf(0), lengthOf(1), lengthOf(2))) return;
  for (let edge = 0; edge < 3; edge++) {
    const steps = Math.ceil(lengthOf(edge)) || 1;
    for (let step = 0; step < steps; step++) {
      const x = clamp(Math.round(xs[edge] + ((xs[edge + 1] - xs[edge]) * step) / steps), 0, width - 1);
      const y = clamp(Math.round(ys[edge] + ((ys[edge + 1] - ys[edge]) * step) / steps), 0, height - 1);
      weights[y * width + x] ||= 1;
    }
  }
}

/** 255 for each texel whose centre is in a triangle, 1 for those that a thin one grazes if `thin` is set, and else 0. */
export function islandWeights(meshes: UvMesh[], size: Size, thin = true): Uint8Array {
  const { width, height } = size;
  const weights = new Uint8Array(width * height);
  const [xs, ys] = [new Float64Array(4), new Float64Array(4)];
  for (const { uvs, indices } of meshes) {
    for (let first = 0; first < indices.length; first += 3) {
      for (let corner = 0; corner < 4; corner++) {
        xs[corner] = uvs[indices[first + (corner % 3)] * 2] * width - 0.5;
        ys[corner] = uvs[indices[first + (corner % 3)] * 2 + 1] * height - 0.5;
      }
      const bottom = Math.min(Math.max(ys[0], ys[1], ys[2]), height - 1);
      for (let y = Math.max(Math.ceil(Math.min(ys[0], ys[1], ys[2])), 0); y <= bottom; y++) {
        let left = Infinity;
        let right = -Infinity;
        for (let edge = 0; edge < 3; edge++) {
          const along = (y - ys[edge]) / (ys[edge + 1] - ys[edge]);
          if (!(along >= 0 && along <= 1)) continue;
          const x = xs[edge] + along * (xs[edge + 1] - xs[edge]);
          left = Math.min(left, x);
          right = Math.max(right, x);
        }
        for (let x = Math.max(Math.ceil(left), 0), last = Math.min(right, width - 1); x <= last; x++)
          weights[y * width + x] = 255;
      }
      if (thin) markIfThin(weights, size, xs, ys);
    }
  }
  return weights;
}

/** Whether this level of an image differs, on average, between just outside the islands and a texel or two inside. */
export function showsSeams({ width, height, rgba }: DecodedImage, meshes: UvMesh[]): boolean {
  const mask = islandWeights(meshes, { width: MASK_SIDE, height: MASK_SIDE }, false);
  const texelAt = (at: number): number =>
    (Math.floor((Math.floor(at / MASK_SIDE) * height) / MASK_SIDE) * width +
      Math.floor(((at % MASK_SIDE) * width) / MASK_SIDE)) *
    4;
  const differences = [0, 0, 0];
  let borders = 0;
  for (const [step, side] of [
    [1, width],
    [MASK_SIDE, height],
  ]) {
    const depth = step * Math.ceil((1.5 * MASK_SIDE) / side);
    for (let at = step; at < mask.length; at++) {
      if ((mask[at] === 0) === (mask[at - step] === 0)) continue;
      const [outside, inside] = mask[at] === 0 ? [at, at - step - depth] : [at - step, at + depth];
      if (!mask[inside]) continue;
      borders++;
      for (let c = 0; c < 3; c++) differences[c] += rgba[texelAt(outside) + c] - rgba[texelAt(inside) + c];
    }
  }
  return differences.some((sum) => Math.abs(sum) > SEAM_CONTRAST * borders);
}
