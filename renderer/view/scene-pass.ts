import { attachmentView, setViewport } from '../gpu/fullscreen.js';
import type { Gpu } from '../gpu/gpu.js';
import type { Size } from './view.js';

export const DEPTH_FORMAT = 'depth32float';

export interface SceneTarget {
  color: GPUTexture;
  depth: GPUTexture;
  /** What is drawn to, at the top left, if the textures may be larger. */
  size?: Size;
}

/** A pass that draws meshes. What is not cleared is kept. Shaders may read a depth buffer that is `read-only`. */
export function beginScenePass(
  gpu: Gpu,
  { color, depth, size }: Partial<SceneTarget> & Pick<SceneTarget, 'depth'>,
  clear: { color?: boolean; depth?: boolean | 'read-only' } = {},
): GPURenderPassEncoder {
  const pass = gpu.encoder.beginRenderPass({
    label: (color ?? depth).label,
    colorAttachments: color
      ? [{ view: attachmentView(color), loadOp: clear.color ? 'clear' : 'load', storeOp: 'store' }]
      : [],
    depthStencilAttachment: {
      view: attachmentView(depth),
      ...(clear.depth === 'read-only'
        ? { depthReadOnly: true }
        : { depthLoadOp: clear.depth ? 'clear' : 'load', depthClearValue: 0, depthStoreOp: 'store' }),
    },
  });
  if (size) setViewport(pass, { x: 0, y: 0, width: size.width, height: size.height });
  return pass;
}

export function sceneTarget(
  gpu: Gpu,
  label: string,
  { width, height }: Size,
  format: GPUTextureFormat,
  sampleCount = 1,
): SceneTarget {
  const shape = { size: [width, height], sampleCount };
  return {
    color: gpu.scratch.get(`${label} color`, { ...shape, format }),
    depth: gpu.scratch.get(`${label} depth`, { ...shape, format: DEPTH_FORMAT }),
  };
}

/** For a view that shows nothing but meshes. Its size follows their outline, so it is seldom the same twice. */
export function meshTarget(
  gpu: Gpu,
  label: string,
  size: Size,
  format: GPUTextureFormat,
  sampleCount: number,
): SceneTarget {
  const color = gpu.scratch.atLeast(`${label} color`, size.width, size.height, { sampleCount, format });
  return { ...sceneTarget(gpu, label, color, format, sampleCount), size };
}
