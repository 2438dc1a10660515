// Mipmaps in which only some texels count: those that a mesh uses, or those that are not transparent. The others take
// their colour from the nearest that do count, so no filter brings it into the picture. This is the pull-push method
// (Gortler et al. 1996, "The Lumigraph").
import { loadWasm, type Wasm } from '../load-wasm.js';
import { SPARE_BYTES, TO_LINEAR, TO_SRGB } from './layout.js';
import { LINEAR, SRGB } from './light-tables.js';
import { mipCount, sizeAtLevel, type DecodedImage, type Size } from './texels.js';

/** How much each texel's colour counts. */
export type Weights =
  /** From 0 to 255. */
  | { given: Uint8Array }
  | { byAlpha: true }
  /** All or nothing, by whether alpha reaches this share. Below the image's own level, alpha is then the share that does. */
  | { cutoff: number };

interface Level extends Size {
  texels: number;
  weights: number;
}

interface Kernel {
  weighByAlpha(texels: number, weights: number, count: number, cutoff: number): void;
  halve(texels: number, weights: number, width: number, height: number, ...to: [number, number, boolean]): void;
  fill(texels: number, weights: number, width: number, height: number, coarser: number): void;
}

/** A smaller image is often shown magnified, where the mixture of neighbouring texels is part of the design. */
const SMALLEST_FILLED = 256;
/** WebAssembly's memory cannot shrink, so a kernel that has held more than 2048² texels is not kept. */
const KEPT_BYTES = 32 * 2 ** 20;

let kept: Wasm<Kernel> | undefined;

function kernelWith(bytes: number): Wasm<Kernel> {
  const load = (): Wasm<Kernel> => loadWasm(import.meta.url, 'kernel/index');
  const wasm = bytes > KEPT_BYTES ? load() : (kept ??= load());
  wasm.memory(bytes).set(new Uint8Array(LINEAR.buffer), TO_LINEAR);
  wasm.memory(bytes).set(SRGB, TO_SRGB);
  return wasm;
}

function placeLevels(image: Size): { levels: Level[]; bytes: number } {
  let bytes = TO_SRGB + SRGB.length;
  const take = (length: number): number => (bytes += length + SPARE_BYTES) - length - SPARE_BYTES;
  const levels = Array.from({ length: mipCount(image.width, image.height) }, (_, level) => {
    const { width, height } = sizeAtLevel(image, level);
    return { width, height, texels: take(4 * width * height), weights: take(width * height) };
  });
  return { levels, bytes };
}

/** The levels of an sRGB image from `first` down to one texel. Its own texels may be changed. */
export function weightedMipChain(image: DecodedImage, weights: Weights, first: number): DecodedImage[] {
  const { levels, bytes } = placeLevels(image);
  const { functions: kernel, memory } = kernelWith(bytes);
  const [whole] = levels;
  memory(bytes).set(image.rgba, whole.texels);
  const cutoff = 'cutoff' in weights ? Math.ceil(Math.min(Math.max(weights.cutoff * 255, 0), 256)) : -1;
  if ('given' in weights) memory(bytes).set(weights.given, whole.weights);
  else kernel.weighByAlpha(whole.texels, whole.weights, image.width * image.height, cutoff);

  for (const [index, to] of levels.slice(1).entries()) {
    const from = levels[index];
    kernel.halve(from.texels, from.weights, from.width, from.height, to.texels, to.weights, index === 0 && cutoff >= 0);
  }
  const finest = Math.max(first, Math.min(image.width, image.height) < SMALLEST_FILLED ? 1 : 0);
  for (let index = levels.length - 2; index >= finest; index--) {
    const { texels, weights, width, height } = levels[index];
    kernel.fill(texels, weights, width, height, levels[index + 1].texels);
  }
  return levels.slice(Math.min(first, levels.length - 1)).map(({ width, height, texels }) => {
    const rgba = texels === whole.texels ? image.rgba : new Uint8Array(4 * width * height);
    rgba.set(memory(bytes).subarray(texels, texels + rgba.length));
    return { width, height, rgba };
  });
}
