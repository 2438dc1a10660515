import { mipCount, textureBytes } from '../gpu/formats.js';
import type { Gpu } from '../gpu/gpu.js';
import { generateMipmaps } from '../gpu/mipmaps.js';
import { decodeImage } from '../images/decode-image.js';
import type { LoadContext } from '../load-context.js';
import type { ImageSource } from '../scene/material.js';

/** An image on the GPU with its mipmaps, from `level` down. It stays warm for later jobs. */
export function loadTexture(
  gpu: Gpu,
  context: LoadContext,
  image: ImageSource,
  wanted: { level: number; srgb: boolean },
): Promise<GPUTexture> {
  const largest = gpu.device.limits.maxTextureDimension2D;
  const fitting = Math.ceil(Math.log2(Math.max(image.width, image.height) / largest));
  if (fitting > wanted.level) {
    context.warn('texture-reduced', `The image "${image.name}" was reduced to this device's ${largest} pixels a side.`);
  }
  const level = Math.max(wanted.level, fitting);
  const { srgb } = wanted;
  return context.cache.get(`texture ${image.key} ${level} ${srgb}`, () => upload(gpu, image, level, srgb), costOn(gpu));
}

export const costOn = (gpu: Gpu): { bytes: typeof textureBytes; dispose(texture: GPUTexture): void } => ({
  bytes: textureBytes,
  dispose: (texture) => gpu.retire(texture),
});

async function upload(gpu: Gpu, image: ImageSource, level: number, srgb: boolean): Promise<GPUTexture> {
  const { width, height, rgba } = await decodeImage(image, { level, srgb });
  const texture = gpu.device.createTexture({
    size: [width, height],
    format: srgb ? 'rgba8unorm-srgb' : 'rgba8unorm',
    mipLevelCount: mipCount(width, height),
    usage: GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST | GPUTextureUsage.RENDER_ATTACHMENT,
  });
  gpu.device.queue.writeTexture({ texture }, rgba, { bytesPerRow: width * 4 }, [width, height]);
  generateMipmaps(gpu, texture);
  gpu.counters.texturesDecoded++;
  return texture;
}
