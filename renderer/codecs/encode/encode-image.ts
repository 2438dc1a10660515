import { JobError } from '../../problems.js';
import { loadSharp } from '../load-sharp.js';
import { encodePng } from './png.js';

/** Eight-bit sRGB with straight alpha, rows from the top. */
export interface RgbaImage {
  width: number;
  height: number;
  rgba: Uint8Array;
}

export interface ImageEncoding {
  format: 'png' | 'jpeg' | 'webp';
  /** From 1 to 100, for JPEG and WebP. A WebP at 100 is lossless. */
  quality?: number;
  /** From 1 to 100, for a WebP's alpha channel, which is lossless by default. */
  alphaQuality?: number;
  /** Leaves the alpha channel out, as a JPEG always does. Nothing is composited. */
  opaque?: boolean;
}

const LARGEST_WEBP_SIDE = 16383;

/** Encodes a picture and tags it as sRGB. `rgba` must stay unchanged until the promise settles. */
export async function encodeImage(image: RgbaImage, encoding: ImageEncoding): Promise<Uint8Array> {
  const { width, height } = image;
  const { format, quality = 90, alphaQuality = 100 } = encoding;
  const channels = encoding.opaque || format === 'jpeg' ? 3 : 4;
  const samples = channels === 3 ? withoutAlpha(image.rgba) : image.rgba;
  if (format === 'png') return encodePng({ width, height, channels, samples, srgb: true });

  if (format === 'webp' && Math.max(width, height) > LARGEST_WEBP_SIDE) {
    const message = `A WebP holds at most ${LARGEST_WEBP_SIDE} pixels a side, not ${width}×${height}. Use PNG.`;
    throw new JobError('limit-exceeded', message, '/format');
  }
  const sharp = loadSharp();
  const pipeline = sharp(samples, { raw: { width, height, channels }, limitInputPixels: false }).withIccProfile('srgb');
  // Renders have sharp coloured edges, which halved chroma smears.
  if (format === 'jpeg') pipeline.jpeg({ quality, chromaSubsampling: quality >= 90 ? '4:4:4' : '4:2:0' });
  else pipeline.webp({ quality, alphaQuality, lossless: quality === 100, effort: 2 });
  return (await pipeline.toUint8Array()).data;
}

function withoutAlpha(rgba: Uint8Array): Uint8Array {
  const rgbBytes = (rgba.length / 4) * 3;
  // Whole pixels are copied, each overwriting the alpha of the one before; the last needs a spare byte.
  const target = new DataView(new ArrayBuffer(rgbBytes + 1));
  const source = new DataView(rgba.buffer, rgba.byteOffset, rgba.length);
  for (let from = 0, to = 0; to < rgbBytes; from += 4, to += 3) target.setInt32(to, source.getInt32(from, true), true);
  return new Uint8Array(target.buffer, 0, rgbBytes);
}
