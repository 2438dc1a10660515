import type { DecodedImage } from '../codecs/decode/decode-image.js';
import { discard } from '../codecs/decode/decoding-memory.js';
import { textureBytes } from '../gpu/formats.js';
import type { Gpu } from '../gpu/gpu.js';
import type { LoadContext } from '../load-context.js';
import type { ImageSource } from '../scene/material.js';
import { decodeLevels, mipFilterKey, type LevelOptions } from './mip-filters.js';

const keyOf = (kind: 'texture' | 'texels', image: ImageSource, { level, srgb, filter }: LevelOptions): string =>
  `${kind} ${image.key} ${level} ${srgb} ${mipFilterKey(filter)}`;

/** Leaves an image's texels in the cache, where `loadTexture` finds them. It records nothing on the device. */
export async function decodeTextureAhead(
  { cache }: LoadContext,
  image: ImageSource,
  wanted: LevelOptions,
): Promise<void> {
  if (cache.has(keyOf('texture', image, wanted))) return;
  await cache.get(keyOf('texels', image, wanted), () => decodeLevels(image, wanted), {
    bytes: (levels) => levels.reduce((sum, { rgba }) => sum + rgba.length, 0),
    onProbation: true,
  });
}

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
  const options = { ...wanted, level: Math.max(wanted.level, fitting) };
  const create = async (): Promise<GPUTexture> => {
    const ahead = context.cache.take<DecodedImage[]>(keyOf('texels', image, options));
    // Decoding the levels is several times as fast as drawing them on a software adapter, and little work beside a GPU.
    return upload(gpu, await (ahead ?? decodeLevels(image, options)), options);
  };
  return context.cache.get(keyOf('texture', image, options), create, {
    bytes: textureBytes,
    dispose: (texture) => gpu.images.give(texture),
    onProbation: true,
  });
}

async function upload(gpu: Gpu, levels: DecodedImage[], options: LevelOptions): Promise<GPUTexture> {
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
