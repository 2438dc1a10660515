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

const FILTER = kernel(['layer-filter', 'layer', 'layer-store']);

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

/** Filters a layer in place. The number of steps must be even, since two textures take turns. */
export function filterLayer(gpu: Gpu, texture: GPUTexture, steps: number[], fillGaps = false): void {
  const { width, height } = texture;
  let [layerIn, layerOut] = [texture, layerTexture(gpu, 'half-filtered layer', texture)];
  for (const step of steps) {
    const filtering = gpu.uniforms(Float32Array.of(step, Number(fillGaps), 0, 0).buffer);
    dispatch(gpu, FILTER({ layerIn, layerOut, filtering }), { count: width * height, size: [width, height] });
    [layerIn, layerOut] = [layerOut, layerIn];
  }
}
