import { attachmentView } from '../gpu/fullscreen.js';
import type { Gpu } from '../gpu/gpu.js';

export const DEPTH_FORMAT = 'depth32float';

export interface SceneTarget {
  color: GPUTexture;
  depth: GPUTexture;
}

/** A pass that draws meshes. What is not cleared is kept. */
export function beginScenePass(
  gpu: Gpu,
  { color, depth }: Partial<SceneTarget> & Pick<SceneTarget, 'depth'>,
  clear: { color?: boolean; depth?: boolean } = {},
): GPURenderPassEncoder {
  return gpu.encoder.beginRenderPass({
    colorAttachments: color
      ? [{ view: attachmentView(color), loadOp: clear.color ? 'clear' : 'load', storeOp: 'store' }]
      : [],
    depthStencilAttachment: {
      view: depth.createView(),
      depthLoadOp: clear.depth ? 'clear' : 'load',
      depthClearValue: 0,
      depthStoreOp: 'store',
    },
  });
}
