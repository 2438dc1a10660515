import type { Gpu } from './gpu.js';
import type { Program, Resources } from './program.js';
import { wgsl } from './shader-builder.js';
import { viewOf } from './views.js';

/** The vertex stage for `fn fragmentMain(in: Fullscreen)`. */
export const FULLSCREEN = wgsl(import.meta.url, 'fullscreen.wgsl');

const OVER: GPUBlendComponent = { srcFactor: 'one', dstFactor: 'one-minus-src-alpha' };
/** Of premultiplied colour. */
export const BLEND_OVER: GPUBlendState = { color: OVER, alpha: OVER };

export interface Rect {
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface FullscreenDraw {
  program: Program;
  resources: Resources;
  target: GPUTexture;
  layer?: number;
  mipLevel?: number;
  /** With a viewport or a blend, what the target holds is kept. */
  viewport?: Rect;
  blend?: GPUBlendState;
}

export const attachmentView = (texture: GPUTexture, layer = 0, mipLevel = 0): GPUTextureView =>
  viewOf(texture, {
    dimension: '2d',
    baseArrayLayer: layer,
    arrayLayerCount: 1,
    baseMipLevel: mipLevel,
    mipLevelCount: 1,
  });

export function setViewport(pass: GPURenderPassEncoder, { x, y, width, height }: Rect): void {
  pass.setViewport(x, y, width, height, 0, 1);
  pass.setScissorRect(x, y, width, height);
}

/** Records a pass that runs a fragment shader over a texture. */
export function drawFullscreen(gpu: Gpu, draw: FullscreenDraw): void {
  const { program, target, viewport, blend } = draw;
  const view = attachmentView(target, draw.layer, draw.mipLevel);
  const pass = gpu.encoder.beginRenderPass({
    label: program.source.label,
    colorAttachments: [{ view, loadOp: viewport || blend ? 'load' : 'clear', storeOp: 'store' }],
  });
  const targets = [{ format: target.format, ...(blend && { blend }) }];
  pass.setPipeline(program.renderPipeline({ targets, sampleCount: target.sampleCount }));
  if (viewport) setViewport(pass, viewport);
  program.bind(pass, draw.resources);
  pass.draw(3);
  pass.end();
}
