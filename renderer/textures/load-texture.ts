import { decodeImage } from '../codecs/decode/decode-image.js';
import { discard } from '../codecs/decode/decoding-memory.js';
import { mipChain } from '../codecs/decode/mip-chain.js';
import { textureBytes } from '../gpu/formats.js';
import type { Gpu } from '../gpu/gpu.js';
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
  return context.cache.get(`texture ${image.key} ${level} ${srgb}`, () => upload(gpu, image, level, srgb), {
    bytes: textureBytes,
    dispose: (texture) => gpu.images.give(texture),
    onProbation: true,
  });
}

async function upload(gpu: Gpu, image: ImageSource, level: number, srgb: boolean): Promise<GPUTexture> {
  // On a software adapter this is several times as fast as drawing the levels, and on a GPU it is small beside decoding.
  const levels = mipChain(await decodeImage(image, { level, srgb }), srgb);
  const [{ width, height }] = levels;
  const texture = gpu.images.take({
    width,
    height,
    format: srgb ? 'rgba8unorm-srgb' : 'rgba8unorm',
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
