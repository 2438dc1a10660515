import { struct } from '../gpu/struct.js';
import type { Vec3 } from '../math/vector.js';
import type { Gpu } from '../gpu/gpu.js';
import type { Size } from '../view/view.js';
import { kernel } from './kernels.js';
import { dispatch } from './wavefront.js';

/** Traced light for a grid of pixels. layer.wgsl has its format. */
export interface Layer {
  texture: GPUTexture;
  /** A place in the picture, from 0 to 1, times xy and plus zw, is a place in the texture in texels. */
  mapping: number[];
}

const FILTERING = struct('Filtering', {
  /** The world's mean radiance, which weighs a layer's share of the sky against its bounced light. */
  sky: 'vec3f',
  /** In texels. */
  step: 'f32',
  first: 'u32',
  fillsGaps: 'u32',
  occlusionTolerance: 'f32',
  noiseTolerance: 'f32',
});
const FILTER = kernel(['layer-filter', 'layer', 'layer-store'], [FILTERING]);
/** Two textures take turns, so their number is even. The last step hides the grid of the wide ones. */
const STEPS = [1, 2, 4, 8, 16, 1];

export const layerTexture = (gpu: Gpu, label: string, { width, height }: Size): GPUTexture =>
  gpu.scratch.get(label, {
    size: [width, height, 3],
    format: 'rgba32uint',
    usage: GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.STORAGE_BINDING,
  });

/** Stands for a layer that the scene has no use for. Nothing writes to it, so it holds no surface. */
export const emptyLayer = (gpu: Gpu): Layer => ({
  texture: layerTexture(gpu, 'empty layer', { width: 1, height: 1 }),
  mapping: [0, 0, 0, 0],
});

/** Filters a layer in place. */
export function filterLayer(gpu: Gpu, texture: GPUTexture, sky: Vec3, fillsGaps = false): void {
  const { width, height } = texture;
  let [layerIn, layerOut] = [texture, layerTexture(gpu, 'half-filtered layer', texture)];
  for (const [index, step] of STEPS.entries()) {
    const tolerances = {
      occlusionTolerance: Number(process.env.OT ?? 0.06),
      noiseTolerance: Number(process.env.NT ?? 16),
    };
    const filtering = gpu.uniforms(
      FILTERING.pack({ ...tolerances, sky, step, first: Number(index === 0), fillsGaps: Number(fillsGaps) }),
    );
    dispatch(gpu, FILTER({ layerIn, layerOut, filtering }), { count: width * height, size: [width, height] });
    [layerIn, layerOut] = [layerOut, layerIn];
  }
}
