import { imageFormatOf } from '../../files/signatures.js';
import type { ImageSource } from '../../scene/material.js';
import { decodeCmyk } from './cmyk.js';
import { discard, withRoomFor } from './decoding-memory.js';
import { damagedImage } from './image-errors.js';
import { transcodeKtx2 } from './ktx2.js';
import { decodePlainPng, openPlainPng } from './plain-png.js';
import { sharpInput } from './sharp-input.js';
import { shrink } from './shrink.js';
import { sizeAtLevel, type DecodedImage, type Texels } from './texels.js';

export type { DecodedImage };

export interface DecodeOptions {
  /** Each side comes out as `max(1, side >> level)`. */
  level: number;
  /** The colour channels are sRGB, and so are averaged in linear light. */
  srgb: boolean;
}

const MOST_TEXELS_HELD = 4096 ** 2;

/**
 * libvips can reduce as it decodes, with no full-size copy. It averages the stored values and weights them by alpha,
 * which is right for opaque data alone. Our own loops are faster at one exact halving.
 */
function reducesItself(image: ImageSource, { level, srgb }: DecodeOptions): boolean {
  const { width, height, stores } = image;
  const easyToHalve = level === 1 && width % 2 === 0 && height % 2 === 0 && width * height <= MOST_TEXELS_HELD;
  return level > 0 && !srgb && !stores && !easyToHalve;
}

async function decodeTexels(image: ImageSource, { level, srgb }: DecodeOptions): Promise<Texels> {
  const format = imageFormatOf(image.bytes);
  if (format === 'KTX2') return transcodeKtx2(image.bytes, level);

  if (image.stores?.startsWith('cmyk')) return decodeCmyk(image.bytes, image.stores !== 'cmyk');

  const input = sharpInput(image.bytes);
  if (reducesItself(image, { level, srgb }))
    input.resize({ ...sizeAtLevel(image, level), fit: 'fill', kernel: 'linear' });
  // This costs a copy, but sharp's own memory would be freed only by a full collection.
  const { data, info } = await input.raw().toUint8Array();
  return { width: info.width, height: info.height, channels: info.channels, data };
}

/** Uses the texels up. */
function finish(texels: Texels, image: ImageSource, { level, srgb }: DecodeOptions): DecodedImage {
  const size = sizeAtLevel(image, level);
  const rgba = shrink(texels, size, srgb);
  if (rgba !== texels.data) discard(texels.data);
  return { ...size, rgba };
}

async function quickPng(image: ImageSource, options: DecodeOptions): Promise<DecodedImage | undefined> {
  const png = reducesItself(image, options) ? undefined : openPlainPng(image.bytes);
  if (!png) return undefined;
  return withRoomFor(png.width * png.height * png.channels, async () => {
    const texels = await decodePlainPng(png);
    return texels && finish(texels, image, options);
  });
}

/**
 * Decodes an image at one of its mip levels, on the thread pool, so several at once overlap. Channels are averaged
 * independently: colour under transparent texels is kept, as opaque materials and data textures need.
 * Throws `invalid-image`.
 */
export async function decodeImage(image: ImageSource, options: DecodeOptions): Promise<DecodedImage> {
  const quickly = imageFormatOf(image.bytes) === 'PNG' && (await quickPng(image, options));
  if (quickly) return quickly;
  const texels = await decodeTexels(image, options).catch((error: unknown) => {
    throw damagedImage(image.name, error);
  });
  return finish(texels, image, options);
}
