// A film gathers a picture's tiles in main memory, in the form that its file needs.
import type { RgbaImage } from '../codecs/encode/encode-image.js';
import type { Rect } from '../gpu/fullscreen.js';
import type { Gpu } from '../gpu/gpu.js';
import { readRows } from '../gpu/read-texture.js';
import { floatFromHalf, halfFromFloat, LARGEST_HALF } from '../math/half.js';
import type { Vec3 } from '../math/vector.js';
import type { Size } from '../view/view.js';
import { resolve, type Accumulation } from './accumulation.js';
import { toneMapInto, storedBackground, type Display } from './tone-map.js';

/** It starts out as the background. */
export interface Film {
  addTile(accumulation: Accumulation, rect: Rect): Promise<void>;
}

/** Sets some bits in each pixel as it copies them, and returns the sum of the alphas that they had. */
function copyRow(row: Int32Array, pixels: Int32Array, start: number, bits: number): number {
  let sum = 0;
  for (let x = 0; x < row.length; x++) {
    sum = (sum + (row[x] >>> 24)) | 0;
    pixels[start + x] = row[x] | bits;
  }
  return sum;
}

/** For PNG, JPEG and WebP. */
export class DisplayFilm implements Film {
  readonly image: RgbaImage;
  /** The mean alpha, before any background. */
  coverage = 0;

  constructor(
    private readonly gpu: Gpu,
    { width, height }: Size,
    private readonly display: Display,
  ) {
    this.image = { width, height, rgba: new Uint8Array(width * height * 4) };
    if (!display.background) return;
    const pixel = Uint8Array.from(storedBackground(display), (value) => Math.round(value * 255));
    new Uint32Array(this.image.rgba.buffer).fill(new Uint32Array(pixel.buffer)[0]);
  }

  async addTile(accumulation: Accumulation, rect: Rect): Promise<void> {
    const { width, height, rgba } = this.image;
    const target = this.gpu.scratch.get('developed', { size: [rect.width, rect.height], format: 'rgba8unorm' });
    toneMapInto(this.gpu, accumulation, { ...this.display, keepsAlpha: true }, { target }, rect);
    const pixels = new Int32Array(rgba.buffer);
    const leastAlpha = this.display.background ? 255 << 24 : 0;
    await readRows(this.gpu, target, rect, ({ buffer, byteOffset }, y) => {
      const row = new Int32Array(buffer, byteOffset, rect.width);
      this.coverage += copyRow(row, pixels, (rect.y + y) * width + rect.x, leastAlpha) / (255 * width * height);
    });
  }
}

/** For EXR: scene-linear red, green, blue and alpha, as float32 or as the bits of half floats. */
export class LinearFilm implements Film {
  planes: Float32Array[] | Uint16Array[];
  /** The largest magnitude of any channel. */
  peak = 0;
  /** The mean alpha, before any background. */
  coverage = 0;

  constructor(
    private readonly gpu: Gpu,
    private readonly size: Size,
    private readonly settings: { float: boolean; gain: number; background?: Vec3 },
  ) {
    const plane = <T>(Kind: new (length: number) => T): T[] =>
      [0, 1, 2, 3].map(() => new Kind(size.width * size.height));
    this.planes = settings.float ? plane(Float32Array) : plane(Uint16Array);
    const under = settings.background ? [...settings.background, 1] : [];
    under.forEach((value, channel) => this.planes[channel].fill(settings.float ? value : toHalf(value)));
  }

  async addTile(accumulation: Accumulation, rect: Rect): Promise<void> {
    const { float, gain, background } = this.settings;
    const format = float ? 'rgba32float' : 'rgba16float';
    const target = this.gpu.scratch.get('resolved', { size: [rect.width, rect.height], format });
    resolve(this.gpu, accumulation, { target }, { gain });
    const under = background && [...background, 1];
    await readRows(this.gpu, target, rect, ({ buffer, byteOffset }, y) => {
      const stored = new (float ? Float32Array : Uint16Array)(buffer as ArrayBuffer, byteOffset, rect.width * 4);
      const valueAt = (i: number): number => (float ? stored[i] : floatFromHalf(stored[i]));
      const start = (rect.y + y) * this.size.width + rect.x;
      for (let i = 3; i < stored.length; i += 4) this.coverage += valueAt(i) / (this.size.width * this.size.height);
      for (let i = 0; i < stored.length; i++) {
        this.peak = Math.max(this.peak, Math.abs(valueAt(i)));
        const composed = under ? valueAt(i) + under[i & 3] * (1 - valueAt(i | 3)) : 0;
        this.planes[i & 3][start + (i >> 2)] = under ? (float ? composed : toHalf(composed)) : stored[i];
      }
    });
  }

  /** What is beyond half floats is clipped. */
  narrowToHalf(): void {
    this.planes = this.planes.map((plane) =>
      plane instanceof Uint16Array ? plane : new Uint16Array(plane.length).map((_, i) => toHalf(plane[i])),
    );
  }
}

const toHalf = (value: number): number => halfFromFloat(Math.max(-LARGEST_HALF, Math.min(value, LARGEST_HALF)));
