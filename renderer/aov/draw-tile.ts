import type { GpuScene } from '../gpu-scene/gpu-scene.js';
import type { DrawOptions } from '../gpu-scene/mesh-pass.js';
import type { Gpu } from '../gpu/gpu.js';
import { DEPTH_FORMAT } from '../view/scene-pass.js';
import type { View } from '../view/view.js';

/** Draws every surface, one sample a pixel, into cleared scratch textures of these formats. */
export function drawTile(
  gpu: Gpu,
  surfaces: GpuScene,
  view: View,
  formats: GPUTextureFormat[],
  options: Pick<DrawOptions, 'technique' | 'needs'>,
): GPUTexture[] {
  const scratch = (format: GPUTextureFormat): GPUTexture =>
    gpu.scratch.get(`data pass ${format}`, { size: [view.width, view.height], format });
  const textures = formats.map(scratch);
  const pass = gpu.encoder.beginRenderPass({
    colorAttachments: textures.map((texture) => ({ view: texture.createView(), loadOp: 'clear', storeOp: 'store' })),
    depthStencilAttachment: {
      view: scratch(DEPTH_FORMAT).createView(),
      depthClearValue: 0,
      depthLoadOp: 'clear',
      depthStoreOp: 'discard',
    },
  });
  surfaces.draw(pass, view, { ...options, targets: formats.map((format) => ({ format })) });
  pass.end();
  return textures;
}

export const wordsOf = (row: Uint8Array): Uint32Array => new Uint32Array(row.buffer, row.byteOffset, row.length / 4);
