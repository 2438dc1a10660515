import type { Gpu } from '../gpu/gpu.js';
import type { Resources } from '../gpu/program.js';
import { clamp } from '../math/vector.js';
import { MEDIA_CODE, SKY_SHADOW_GRID, volumeWgsl } from './volume-code.js';

const CODE = [...MEDIA_CODE, SKY_SHADOW_GRID, volumeWgsl('sky-shadow')];

/**
 * How much of an even sky each of `count` volumes hides, on a grid about it. The grids are stacked along z, and get
 * coarser as there are more. With a count of 0 the texture is an empty placeholder.
 */
export function bakeSkyShadows(gpu: Gpu, media: Resources, count: number): GPUTexture {
  // A whole number of workgroups.
  const side = count === 0 ? 2 : 4 * clamp(Math.round(10 / Math.cbrt(count)), 2, 8);
  const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.STORAGE_BINDING;
  const size = [2 * side, side, side * Math.max(count, 1)];
  const skyShadowsOut = gpu.device.createTexture({ dimension: '3d', format: 'rgba16float', size, usage });
  if (count === 0) return skyShadowsOut;
  const program = gpu.programs.get('volume sky shadows', (shader) => shader.include(...CODE));
  const pass = gpu.encoder.beginComputePass({ label: program.source.label });
  pass.setPipeline(program.computePipeline());
  program.bind(pass, { ...media, skyShadowsOut });
  pass.dispatchWorkgroups(side / 4, side / 4, size[2] / 2);
  pass.end();
  return skyShadowsOut;
}
