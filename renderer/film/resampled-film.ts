// A distorted picture or a panorama is resampled in main memory, where any size fits.
import type { Rect } from '../gpu/fullscreen.js';
import type { Gpu } from '../gpu/gpu.js';
import { readRows } from '../gpu/read-texture.js';
import { fillTexture } from '../gpu/texture-uploads.js';
import { pictureTiles, type Size } from '../view/view.js';
import { resolve, type Accumulation } from './accumulation.js';
import type { Film } from './film.js';

const tileTexture = (gpu: Gpu, { width, height }: Size, label = 'resampled'): GPUTexture =>
  gpu.scratch.get(label, { size: [width, height], format: 'rgba32float' });

/** Keeps one pinhole view as it was drawn: interleaved, premultiplied RGBA. */
export class PinholeFilm implements Film {
  readonly colors: Float32Array;
  /** See `Accumulation`. */
  unlit?: PinholeFilm;

  constructor(
    private readonly gpu: Gpu,
    private readonly size: Size,
  ) {
    this.colors = new Float32Array(4 * size.width * size.height);
  }

  async addTile(accumulation: Accumulation, rect: Rect): Promise<void> {
    const target = tileTexture(this.gpu, rect);
    resolve(this.gpu, accumulation, { target });
    const bytes = new Uint8Array(this.colors.buffer);
    await readRows(this.gpu, target, rect, (row, y) => bytes.set(row, 16 * ((rect.y + y) * this.size.width + rect.x)));
    if (accumulation.unlit)
      await (this.unlit ??= new PinholeFilm(this.gpu, this.size)).addTile(accumulation.unlit, rect);
  }
}

/** Gives a film a whole picture of such colours, and of the share of each pixel that is unlit. */
export async function fillFilm(
  gpu: Gpu,
  film: Film,
  size: Size,
  colors: Float32Array,
  unlit?: Float32Array,
): Promise<void> {
  const upload = (values: Float32Array, rect: Rect, label?: string): Accumulation => {
    const tile = new Float32Array(4 * rect.width * rect.height);
    for (let y = 0; y < rect.height; y++) {
      const first = 4 * ((rect.y + y) * size.width + rect.x);
      tile.set(values.subarray(first, first + 4 * rect.width), 4 * y * rect.width);
    }
    const texture = tileTexture(gpu, rect, label);
    fillTexture(gpu, texture, new Uint8Array(tile.buffer));
    return { texture, samples: 1 };
  };
  for (const rect of pictureTiles(size.width, size.height)) {
    await film.addTile({ ...upload(colors, rect), unlit: unlit && upload(unlit, rect, 'resampled unlit') }, rect);
  }
}
