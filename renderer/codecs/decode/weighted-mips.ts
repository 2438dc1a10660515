// Mipmaps in which only some texels count: those that a mesh uses, or those that are not transparent. The others take
// their colour from the nearest that do count, so no filter brings it into the picture. This is the pull-push method
// (Gortler et al. 1996, "The Lumigraph").
import { LINEAR, SRGB } from './light-tables.js';
import { sizeAtLevel, type DecodedImage } from './texels.js';

/** An sRGB image, with how much each texel's colour counts, from 0 to 255. */
export interface WeightedImage extends DecodedImage {
  weights: Uint8Array;
}

/** A smaller image is often shown magnified, where the mixture of neighbouring texels is part of the design. */
const SMALLEST_FILLED = 256;

/** Colour is averaged by weight, in linear light. Alpha is averaged evenly. */
function halve(image: WeightedImage): WeightedImage {
  const { width, height } = sizeAtLevel(image, 1);
  const { rgba: from, weights: fromWeights } = image;
  const rgba = new Uint8Array(width * height * 4);
  const weights = new Uint8Array(width * height);
  const lefts = Uint32Array.from({ length: width + 1 }, (_, x) => Math.floor((x * image.width) / width));
  for (let y = 0, to = 0; y < height; y++) {
    const top = Math.floor((y * image.height) / height);
    const bottom = Math.floor(((y + 1) * image.height) / height);
    for (let x = 0; x < width; x++, to++) {
      let r = 0;
      let g = 0;
      let b = 0;
      let alpha = 0;
      let total = 0;
      for (let row = top; row < bottom; row++) {
        for (let at = row * image.width + lefts[x], end = row * image.width + lefts[x + 1]; at < end; at++) {
          const weight = fromWeights[at];
          r += LINEAR[from[at * 4]] * weight;
          g += LINEAR[from[at * 4 + 1]] * weight;
          b += LINEAR[from[at * 4 + 2]] * weight;
          alpha += from[at * 4 + 3];
          total += weight;
        }
      }
      const count = (bottom - top) * (lefts[x + 1] - lefts[x]);
      // Halves round up and down by turns, so that the mean holds from level to level.
      rgba[to * 4 + 3] = (alpha + ((count - ((x ^ y) & 1)) >> 1)) / count;
      if (total === 0) continue;
      rgba[to * 4] = SRGB[(r / total + 0.5) | 0];
      rgba[to * 4 + 1] = SRGB[(g / total + 0.5) | 0];
      rgba[to * 4 + 2] = SRGB[(b / total + 0.5) | 0];
      weights[to] = Math.ceil(total / count);
    }
  }
  return { width, height, rgba, weights };
}

/** Gives each texel of no weight the colour of its heaviest neighbour, or failing that of the coarser level. */
function fill({ width, height, rgba, weights }: WeightedImage, coarser: DecodedImage): void {
  for (let y = 0, at = 0; y < height; y++) {
    const coarseRow = Math.min(y >> 1, coarser.height - 1) * coarser.width;
    for (let x = 0; x < width; x++, at++) {
      if (weights[at] > 0) continue;
      let best = at;
      if (x > 0 && weights[at - 1] > weights[best]) best = at - 1;
      if (x < width - 1 && weights[at + 1] > weights[best]) best = at + 1;
      if (y > 0 && weights[at - width] > weights[best]) best = at - width;
      if (y < height - 1 && weights[at + width] > weights[best]) best = at + width;
      const source = best === at ? coarser.rgba : rgba;
      const from = (best === at ? coarseRow + Math.min(x >> 1, coarser.width - 1) : best) * 4;
      rgba[at * 4] = source[from];
      rgba[at * 4 + 1] = source[from + 1];
      rgba[at * 4 + 2] = source[from + 2];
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
