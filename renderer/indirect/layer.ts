import type { Gpu } from '../gpu/gpu.js';
import { struct } from '../gpu/struct.js';
import type { Vec3 } from '../math/vector.js';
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
  /** How much a texel with no neighbours on its surface takes from those on other surfaces. */
  borrowing: 'f32',
  /** How many variances of noise a difference may be, and still be averaged away. */
  noiseTolerance: 'f32',
});
const FILTER = kernel(['layer-filter', 'layer', 'layer-store'], [FILTERING]);

/** A layer's own texture, and one that all layers use while they are filtered. The last step must write the former. */
export type LayerPair = [GPUTexture, GPUTexture];

export const layerPair = (gpu: Gpu, label: string, size: Size): LayerPair => [
  layerTexture(gpu, label, size),
  layerTexture(gpu, 'half-filtered layer', size),
];

const layerTexture = (gpu: Gpu, label: string, { width, height }: Size): GPUTexture =>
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

/** Each step reads one of the two textures and writes the other. Returns them with the result first. */
export function filterLayer(
  gpu: Gpu,
  [layerIn, layerOut]: LayerPair,
  steps: number[],
  { fillsGaps = false, ...settings }: { sky: Vec3; noiseTolerance: number; borrowing?: number; fillsGaps?: boolean },
): LayerPair {
  const { width, height } = layerIn;
  for (const [index, step] of steps.entries()) {
    const values = { ...settings, step, first: Number(index === 0), fillsGaps: Number(fillsGaps) };
    const filtering = gpu.uniforms(FILTERING.pack(values));
    dispatch(gpu, FILTER({ layerIn, layerOut, filtering }), { count: width * height, size: [width, height] });
    [layerIn, layerOut] = [layerOut, layerIn];
  }
  return [layerIn, layerOut];
}
