import { shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { halfFromFloat } from '../math/half.js';
import type { Panorama } from './sources/panorama.js';

const CODE = [wgsl(import.meta.url, 'panorama.wgsl')];
/** A quarter of the largest half float, which leaves room for filters. */
const STORED_PEAK = 16384;

/** The power of two that brings the brightest value of a panorama just inside half floats. */
export const preExposureFor = (peak: number): number =>
  2 ** Math.min(Math.floor(Math.log2(STORED_PEAK / (peak || 1))), 64);

export function panoramaTexture(gpu: Gpu, { width, height, rgb }: Panorama, preExposure: number): GPUTexture {
  const texels = new Uint16Array(width * height * 4);
  for (let from = 0, to = 0; from < rgb.length; from += 3, to += 4) {
    texels[to] = halfFromFloat(rgb[from] * preExposure);
    texels[to + 1] = halfFromFloat(rgb[from + 1] * preExposure);
    texels[to + 2] = halfFromFloat(rgb[from + 2] * preExposure);
  }
  const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
  const texture = gpu.device.createTexture({ size: [width, height], format: 'rgba16float', usage });
  gpu.device.queue.writeTexture({ texture }, texels, { bytesPerRow: width * 8 }, [width, height]);
  return texture;
}

/** `panoramaAt(direction)`. */
export const panoramaFeature = (gpu: Gpu, panorama: GPUTexture): ShaderFeature =>
  shaderFeature('panorama', {
    code: CODE,
    resources: { panorama, aroundY: gpu.sampler({ magFilter: 'linear', minFilter: 'linear', addressModeU: 'repeat' }) },
  });
