import { shaderFeature, type ShaderFeature } from './feature.js';
import type { Gpu } from './gpu.js';
import { wgsl } from './shader-builder.js';

const STORABLE = wgsl(import.meta.url, 'storable.wgsl');

/** `bilinear` and `trilinear`, which clamp to the edge. */
export const samplers = (gpu: Gpu): ShaderFeature =>
  shaderFeature('samplers', {
    code: ['@bind(pass) var bilinear: sampler;\n@bind(pass) var trilinear: sampler;'],
    resources: {
      bilinear: gpu.sampler(),
      trilinear: gpu.sampler({ magFilter: 'linear', minFilter: 'linear', mipmapFilter: 'linear' }),
    },
  });

/** `storable(color)`, for shaders that write radiance to a target of this format. */
export const storableIn = (format: GPUTextureFormat): ShaderFeature =>
  shaderFeature('storable', { code: [STORABLE], flags: { FLOAT_TARGET: format === 'rgba32float' } });
