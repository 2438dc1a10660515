// The images of formats other than glTF. Those that the renderer can use as they are stay encoded. TGA and BMP are
// converted, and maps that glTF packs into one image are merged, at the cost of decoding them while the model loads.
import { imageSource } from '../../codecs/decode/image-source.js';
import { sharpInput } from '../../codecs/decode/sharp-input.js';
import { loadSharp } from '../../codecs/load-sharp.js';
import { checkLimit } from '../../document/limits.js';
import type { JobFile } from '../../files/job-files.js';
import { headOf, imageFormatOf } from '../../files/signatures.js';
import { contentHash } from '../../files/sources.js';
import { JobError } from '../../problems.js';
import type { ImageSource } from '../../scene/material.js';
import type { ModelSource } from '../model-source.js';
import { loadThree } from '../three/load-three.js';

/** Eight-bit RGBA, from the top row down. */
export interface Pixels {
  data: Uint8Array;
  width: number;
  height: number;
}

/** An image as a model names it: a linked file that may not have been found, or bytes of its own. */
export type ImageOrigin = { name: string; file: JobFile | undefined } | { name: string; bytes: Uint8Array };

/** TGA has no signature, but few files begin with a colour map flag, an image type and a depth that all fit. */
const isTga = (bytes: Uint8Array): boolean =>
  bytes.length > 18 && bytes[1] <= 1 && [1, 2, 3, 9, 10, 11].includes(bytes[2]) && [8, 16, 24, 32].includes(bytes[16]);

/** The decoder would show the missing part of a TGA as black. */
function isWholeTga(bytes: Uint8Array, view: DataView): boolean {
  const pixelBytes = bytes[16] / 8;
  let left = view.getUint16(12, true) * view.getUint16(14, true);
  let at = 18 + bytes[0] + bytes[1] * view.getUint16(5, true) * Math.ceil(bytes[7] / 8);
  if (bytes[2] < 9) return at + left * pixelBytes <= bytes.length;
  // A run-length packet has a count, and then one pixel if its top bit is set, or else that many.
  while (left > 0 && at < bytes.length) {
    const count = (bytes[at] & 0x7f) + 1;
    at += 1 + (bytes[at] & 0x80 ? 1 : count) * pixelBytes;
    left -= count;
  }
  return left <= 0 && at <= bytes.length;
}

export class Images {
  private readonly known = new Map<string, Promise<ImageSource | undefined>>();

  constructor(private readonly source: ModelSource) {}

  /** Undefined, with a warning, if the image is missing or unreadable. */
  async open(origin: ImageOrigin): Promise<ImageSource | undefined> {
    const { source } = this;
    const { name } = origin;
    if ('bytes' in origin) {
      const key = contentHash(origin.bytes);
      return this.once(key, name, () => this.read(origin.bytes, name, key));
    }
    const { file } = origin;
    if (file) return this.once(file.hash, name, async () => this.read(await source.read(file), name, file.hash));
    source.warn('missing-texture', `${source.name}: the texture "${name}" was not found, and was left out.`);
    return undefined;
  }

  /** A new image, made once for each `recipe`, which must name all that it depends on. */
  derive(recipe: unknown[], name: string, make: () => Promise<Pixels>): Promise<ImageSource | undefined> {
    const key = contentHash(JSON.stringify(recipe));
    return this.once(key, name, async () => this.encode(await make(), name, key));
  }

  /** Stretched to `size` if that is given. */
  async pixels(image: ImageSource, { width, height }: Omit<Pixels, 'data'> = image): Promise<Pixels> {
    const pipeline = sharpInput(image.bytes).toColourspace('srgb').ensureAlpha();
    if (width !== image.width || height !== image.height) pipeline.resize(width, height, { fit: 'fill' });
    return { data: await pipeline.raw().toBuffer(), width, height };
  }

  private once(key: string, name: string, make: () => Promise<ImageSource>): Promise<ImageSource | undefined> {
    const { source, known } = this;
    const leaveOut = (error: Error): undefined => {
      if (error instanceof JobError && error.code !== 'invalid-image') throw error;
      const cause = error instanceof JobError ? error.message : `The image "${name}" is damaged.`;
      source.warn('unreadable-texture', `${source.name}: a texture was left out. ${cause}`);
      return undefined;
    };
    if (!known.has(key)) known.set(key, make().catch(leaveOut));
    return known.get(key)!;
  }

  private async read(bytes: Uint8Array, name: string, key: string): Promise<ImageSource> {
    const { limits } = this.source;
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const checkSize = (width: number, height: number): void =>
      checkLimit(limits, 'imagePixels', Math.abs(width * height), `The image "${name}" (${width} × ${height})`);
    if (headOf(bytes).startsWith('BM')) {
      checkSize(view.getInt32(18, true), view.getInt32(22, true));
      const { data, width, height } = (await import('decode-bmp')).default(bytes);
      return this.encode({ data: new Uint8Array(data.buffer, data.byteOffset, data.length), width, height }, name, key);
    }
    if (imageFormatOf(bytes) || !isTga(bytes)) return imageSource(bytes, name, limits, key);
    checkSize(view.getUint16(12, true), view.getUint16(14, true));
    if (!isWholeTga(bytes, view)) throw new JobError('invalid-image', `The image "${name}" is cut short.`);
    const { TGALoader } = await loadThree('TGALoader');
    return this.encode(new TGALoader().parse(new Uint8Array(bytes).buffer), name, key);
  }

  private async encode({ data, width, height }: Pixels, name: string, key: string): Promise<ImageSource> {
    const pipeline = loadSharp()(data, { raw: { width, height, channels: 4 }, limitInputPixels: false });
    // Alpha that is the same everywhere says nothing. Writers of BMP and TGA often leave it at zero.
    let hasAlpha = false;
    for (let at = 7; at < data.length && !hasAlpha; at += 4) hasAlpha = data[at] !== data[3];
    if (!hasAlpha && (data[3] === 0 || data[3] === 255)) pipeline.removeAlpha();
    const bytes = await pipeline.png({ compressionLevel: 1 }).toBuffer();
    this.source.reserve(bytes.length);
    return imageSource(bytes, name, this.source.limits, key);
  }
}
