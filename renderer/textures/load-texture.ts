import { discard } from '../codecs/decode/decoding-memory.js';
import { textureBytes } from '../gpu/formats.js';
import type { Gpu } from '../gpu/gpu.js';
import type { LoadContext } from '../load-context.js';
import type { ImageSource } from '../scene/material.js';
import { decodeLevels, mipFilterKey, type LevelOptions } from './mip-filters.js';

/** An image on the GPU with its mipmaps, from `level` down. It stays warm for later jobs. */
export function loadTexture(
  gpu: Gpu,
  context: LoadContext,
  image: ImageSource,
  wanted: LevelOptions,
): Promise<GPUTexture> {
  const largest = gpu.device.limits.maxTextureDimension2D;
  const fitting = Math.ceil(Math.log2(Math.max(image.width, image.height) / largest));
  if (fitting > wanted.level) {
    context.warn('texture-reduced', `The image "${image.name}" was reduced to this device's ${largest} pixels a side.`);
  }
  const level = Math.max(wanted.level, fitting);
  const key = `texture ${image.key} ${level} ${wanted.srgb} ${mipFilterKey(wanted.filter)}`;
  return context.cache.get(key, () => upload(gpu, image, { ...wanted, level }), {
    bytes: textureBytes,
    dispose: (texture) => gpu.images.give(texture),
    onProbation: true,
  });
}

async function upload(gpu: Gpu, image: ImageSource, options: LevelOptions): Promise<GPUTexture> {
  // On a software adapter this is several times as fast as drawing the levels, and on a GPU it is small beside decoding.
  const levels = await decodeLevels(image, options);
  const [{ width, height }] = levels;
  const texture = gpu.images.take({
    width,
    height,
    format: options.srgb ? 'rgba8unorm-srgb' : 'rgba8unorm',
    mipLevelCount: levels.length,
  });
  await gpu.uploads.write(
    texture,
    levels.map(({ rgba }) => rgba),
  );
  for (const { rgba } of levels) discard(rgba);
  gpu.counters.texturesDecoded++;
  return texture;
}
