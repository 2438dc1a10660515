import { attachmentView, drawFullscreen, FULLSCREEN } from './fullscreen.js';
import type { Gpu } from './gpu.js';
import { wgsl } from './shader-builder.js';

const MIPMAPS = wgsl(import.meta.url, 'mipmaps.wgsl');

/** Fills every level of every layer from the first level. */
export function generateMipmaps(gpu: Gpu, texture: GPUTexture): void {
  const program = gpu.programs.get('mipmaps', (shader) => shader.include(FULLSCREEN, MIPMAPS));
  for (let layer = 0; layer < texture.depthOrArrayLayers; layer++) {
    for (let mipLevel = 1; mipLevel < texture.mipLevelCount; mipLevel++) {
      const resources = { finer: attachmentView(texture, layer, mipLevel - 1), bilinear: gpu.sampler() };
      drawFullscreen(gpu, { program, resources, target: texture, layer, mipLevel });
    }
  }
}
