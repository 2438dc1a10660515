import type { GpuScene } from '../gpu-scene/gpu-scene.js';
import type { DrawOptions } from '../gpu-scene/mesh-pass.js';
import type { Gpu } from '../gpu/gpu.js';
import { DEPTH_FORMAT } from '../view/scene-pass.js';
import type { Size, View } from '../view/view.js';

/** A pass over cleared scratch textures of these formats, with one sample a pixel. */
export function beginDataPass(
  gpu: Gpu,
  { width, height }: Size,
  formats: GPUTextureFormat[],
): { pass: GPURenderPassEncoder; textures: GPUTexture[] } {
  const scratch = (format: GPUTextureFormat, index: number): GPUTexture =>
    gpu.scratch.get(`data pass ${index} ${format}`, { size: [width, height], format });
  const textures = formats.map(scratch);
  const pass = gpu.encoder.beginRenderPass({
    label: 'data pass',
    colorAttachments: textures.map((texture) => ({ view: texture.createView(), loadOp: 'clear', storeOp: 'store' })),
    depthStencilAttachment: {
      view: scratch(DEPTH_FORMAT, 0).createView(),
      depthClearValue: 0,
      depthLoadOp: 'clear',
      depthStoreOp: 'discard',
    },
  });
  return { pass, textures };
}

/** Draws every surface in such a pass. */
export function drawTile(
  gpu: Gpu,
  surfaces: GpuScene,
  view: View,
  formats: GPUTextureFormat[],
  options: Pick<DrawOptions, 'technique' | 'needs'>,
): GPUTexture[] {
  const { pass, textures } = beginDataPass(gpu, view, formats);
  surfaces.draw(pass, view, { ...options, targets: formats.map((format) => ({ format })) });
  pass.end();
  return textures;
}

export const wordsOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint32Array =>
  new Uint32Array(buffer, byteOffset, byteLength / 4);
