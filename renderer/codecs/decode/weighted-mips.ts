// Mipmaps in which only some texels count: those that a mesh uses, or those that are not transparent. The others take
// their colour from the nearest that do count, so no filter brings it into the picture. This is the pull-push method
// (Gortler et al. 1996, "The Lumigraph").
import { LINEAR, SRGB } from './light-tables.js';
import { halved } from './rows.js';
import { sizeAtLevel, type DecodedImage } from './texels.js';

/** An sRGB image, with how much each texel's colour counts, from 0 to 255. */
export interface WeightedImage extends DecodedImage {
  weights: Uint8Array;
}

/** A smaller image is often shown magnified, where the mixture of neighbouring texels is part of the design. */
const SMALLEST_FILLED = 256;

const texelsOf = ({ rgba }: DecodedImage): Int32Array => new Int32Array(rgba.buffer, rgba.byteOffset, rgba.length / 4);

/** Averages the texels that lie under one of the next level: colour by weight and in linear light, and alpha evenly. */
function average(image: WeightedImage, half: WeightedImage, x: number, y: number): void {
  const { rgba: from, weights, width } = image;
  const left = Math.floor((x * width) / half.width);
  const right = Math.floor(((x + 1) * width) / half.width);
  const top = Math.floor((y * image.height) / half.height);
  const bottom = Math.floor(((y + 1) * image.height) / half.height);
  let r = 0;
  let g = 0;
  let b = 0;
  let alpha = 0;
  let total = 0;
  for (let row = top; row < bottom; row++) {
    for (let at = row * width + left, end = row * width + right; at < end; at++) {
      const weight = weights[at];
      r += LINEAR[from[at * 4]] * weight;
      g += LINEAR[from[at * 4 + 1]] * weight;
      b += LINEAR[from[at * 4 + 2]] * weight;
      alpha += from[at * 4 + 3];
      total += weight;
    }
  }
  const count = (bottom - top) * (right - left);
  const to = y * half.width + x;
  // Halves round up and down by turns, so that the mean holds from level to level.
  half.rgba[to * 4 + 3] = (alpha + ((count - ((x ^ y) & 1)) >> 1)) / count;
  if (total === 0) return;
  half.rgba[to * 4] = SRGB[(r / total + 0.5) | 0];
  half.rgba[to * 4 + 1] = SRGB[(g / total + 0.5) | 0];
  half.rgba[to * 4 + 2] = SRGB[(b / total + 0.5) | 0];
  half.weights[to] = Math.ceil(total / count);
}

function halve(image: WeightedImage): WeightedImage {
  const { width, height } = sizeAtLevel(image, 1);
  const isEven = image.width === 2 * width && image.height === 2 * height;
  // Most texels have four of one weight and one alpha under them, and there the plain filter is right and far quicker.
  const rgba = isEven ? halved({ ...image, channels: 4, data: image.rgba }, true) : new Uint8Array(width * height * 4);
  const half = { width, height, rgba, weights: new Uint8Array(width * height) };
  const [texels, weights, below] = [texelsOf(image), image.weights, image.width];
  const isPlain = (at: number): boolean => {
    const weight = weights[at];
    const texel = texels[at];
    if (weight !== weights[at + 1] || weight !== weights[at + below] || weight !== weights[at + below + 1])
      return false;
    return ((texel ^ texels[at + 1]) | (texel ^ texels[at + below]) | (texel ^ texels[at + below + 1])) >> 24 === 0;
  };
  for (let y = 0; y < height; y++) {
    for (let x = 0, at = 2 * y * below; x < width; x++, at += 2) {
      if (isEven && isPlain(at)) half.weights[y * width + x] = weights[at];
      else average(image, half, x, y);
    }
  }
  return half;
}

/** Gives each texel of no weight the colour of its heaviest neighbour, or failing that of the coarser level. */
function fill(image: WeightedImage, coarser: DecodedImage): void {
  const { width, height, weights } = image;
  const [texels, coarse] = [texelsOf(image), texelsOf(coarser)];
  for (let y = 0, at = 0; y < height; y++) {
    const coarseRow = Math.min(y >> 1, coarser.height - 1) * coarser.width;
    for (let x = 0; x < width; x++, at++) {
      if (weights[at] > 0) continue;
      let best = at;
      if (x > 0 && weights[at - 1] > weights[best]) best = at - 1;
      if (x < width - 1 && weights[at + 1] > weights[best]) best = at + 1;
      if (y > 0 && weights[at - width] > weights[best]) best = at - width;
      if (y < height - 1 && weights[at + width] > weights[best]) best = at + width;
      const color = best === at ? coarse[coarseRow + Math.min(x >> 1, coarser.width - 1)] : texels[best];
      texels[at] = (texels[at] & ~0xffffff) | (color & 0xffffff);
    }
  }
}

/** The image's levels from `first` down to one texel. Its own texels may be changed. */
export function weightedMipChain(image: WeightedImage, first: number): DecodedImage[] {
  const levels = [image];
  while (levels.at(-1)!.width * levels.at(-1)!.height > 1) levels.push(halve(levels.at(-1)!));
  const finest = Math.max(first, Math.min(image.width, image.height) < SMALLEST_FILLED ? 1 : 0);
  for (let level = levels.length - 2; level >= finest; level--) fill(levels[level], levels[level + 1]);
  return levels.slice(Math.min(first, levels.length - 1));
}
