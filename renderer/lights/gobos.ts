// The images that spots project, as layers of one texture, so that their number changes no shader.
import { mipCount } from '../codecs/decode/texels.js';
import { textureBytes } from '../gpu/formats.js';
import { attachmentView } from '../gpu/fullscreen.js';
import type { Gpu } from '../gpu/gpu.js';
import { copyScaled, generateMipmaps } from '../gpu/mipmaps.js';
import type { LoadContext } from '../load-context.js';
import { ceilPowerOfTwo } from '../math/vector.js';
import { JobError } from '../problems.js';
import type { ImageSource } from '../scene/material.js';
import { loadTexture } from '../textures/load-texture.js';

const LARGEST_SIDE = 2048;
const TEXEL_BUDGET = 2 ** 25;

const createLayers = (gpu: Gpu, side: number, layers: number): GPUTexture =>
  gpu.device.createTexture({
    size: [side, side, layers],
    format: 'rgba8unorm-srgb',
    mipLevelCount: mipCount(side),
    usage: GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.RENDER_ATTACHMENT,
  });

export async function goboTexture(gpu: Gpu, context: LoadContext, images: ImageSource[]): Promise<GPUTexture> {
  if (images.length === 0) return gpu.keep('no gobos', () => createLayers(gpu, 1, 1));
  const most = gpu.device.limits.maxTextureArrayLayers;
  if (images.length > most) {
    const message = `The spots project ${images.length} different textures, and this device holds at most ${most}.`;
    throw new JobError('limit-exceeded', message, '/lights');
  }
  const largest = ceilPowerOfTwo(Math.max(...images.flatMap(({ width, height }) => [width, height])));
  const side = Math.min(largest, LARGEST_SIDE, ceilPowerOfTwo(Math.sqrt(TEXEL_BUDGET / images.length) / 2));
  if (side < largest) context.warn('texture-reduced', `The spots' textures were reduced to ${side} pixels a side.`);

  const create = async (): Promise<GPUTexture> => {
    const sources = await Promise.all(
      images.map((image) => loadTexture(gpu, context, image, { level: 0, srgb: true })),
    );
    const texture = createLayers(gpu, side, images.length);
    sources.forEach((source, layer) =>
      copyScaled(
        gpu,
        attachmentView(source, 0, Math.max(Math.floor(Math.log2(Math.min(source.width, source.height) / side)), 0)),
        { target: texture, layer },
      ),
    );
    generateMipmaps(gpu, texture);
    return texture;
  };
  return context.cache.get(`gobos ${images.map(({ key }) => key)}`, create, {
    bytes: textureBytes,
    dispose: (texture) => gpu.retire(texture),
  });
}
