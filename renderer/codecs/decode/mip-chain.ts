import { shrink } from './shrink.js';
import { sizeAtLevel, type DecodedImage } from './texels.js';

/** The image and each half of it, down to one texel. With `srgb`, colour is averaged in linear light. */
export function mipChain(image: DecodedImage, srgb: boolean): DecodedImage[] {
  if (image.width === 1 && image.height === 1) return [image];
  const size = sizeAtLevel(image, 1);
  const rgba = shrink({ width: image.width, height: image.height, channels: 4, data: image.rgba }, size, srgb);
  return [image, ...mipChain({ ...size, rgba }, srgb)];
}
