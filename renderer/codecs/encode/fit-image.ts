import { encodeImage, type ImageEncoding, type RgbaImage } from './encode-image.js';

export interface FittedImage {
  bytes: Uint8Array;
  quality: number;
}

/**
 * Encodes a JPEG or WebP at the highest quality, up to the encoding's own, that takes at most `maxBytes`. That is
 * found by bisection, in eight encodings at most. If nothing fits, the result is the smallest file that can be made.
 */
export async function fitImage(
  image: RgbaImage,
  encoding: ImageEncoding & { quality: number },
  maxBytes: number,
): Promise<FittedImage> {
  const best = { bytes: await encodeImage(image, encoding), quality: encoding.quality };
  if (best.bytes.length <= maxBytes) return best;
  let [fitting, smallest]: [FittedImage | undefined, FittedImage] = [undefined, best];
  for (let [low, high] = [1, encoding.quality - 1]; low <= high;) {
    const quality = (low + high) >> 1;
    // A WebP's alpha is lossless otherwise, and a soft shadow alone may then outweigh the whole allowance.
    const bytes = await encodeImage(image, { ...encoding, quality, alphaQuality: Math.min(100, 2 * quality) });
    if (bytes.length <= maxBytes) [fitting, low] = [{ bytes, quality }, quality + 1];
    else [smallest, high] = [{ bytes, quality }, quality - 1];
  }
  return fitting ?? smallest;
}
