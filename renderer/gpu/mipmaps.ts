import { attachmentView, drawFullscreen, FULLSCREEN, type FullscreenDraw } from './fullscreen.js';
import type { Gpu } from './gpu.js';
import { wgsl } from './shader-builder.js';

const COPY_SCALED = wgsl(import.meta.url, 'copy-scaled.wgsl');

/** Stretches a texture over another. */
export function copyScaled(
  gpu: Gpu,
  source: GPUTextureView,
  where: Omit<FullscreenDraw, 'program' | 'resources'>,
): void {
  const program = gpu.programs.get('copy scaled', (shader) => shader.include(FULLSCREEN, COPY_SCALED));
  drawFullscreen(gpu, { program, resources: { source, bilinear: gpu.sampler() }, ...where });
}

/** Fills every level of every layer from the first level. */
export function generateMipmaps(gpu: Gpu, texture: GPUTexture): void {
  for (let layer = 0; layer < texture.depthOrArrayLayers; layer++) {
    for (let mipLevel = 1; mipLevel < texture.mipLevelCount; mipLevel++) {
      copyScaled(gpu, attachmentView(texture, layer, mipLevel - 1), { target: texture, layer, mipLevel });
    }
  }
}
