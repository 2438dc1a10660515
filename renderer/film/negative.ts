import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { storableIn } from '../shading/common-features.js';
import { combineFeatures, shaderFeature, type ShaderFeature } from '../shading/feature.js';
import { screenPass } from '../shading/screen-pass.js';

const [NEGATIVE, RESOLVE] = ['negative', 'resolve'].map((name) => wgsl(import.meta.url, `${name}.wgsl`));

/** A render target, or the sum of several. */
export interface Negative {
  texture: GPUTexture;
  /** How many were added up. */
  samples: number;
}

/** `negativeAt(uv)`: the mean, with its colour times `gain`. */
export function negativeFeature(gpu: Gpu, { texture, samples }: Negative, gain = 1): ShaderFeature {
  const scale = Float32Array.of(gain, gain, gain, 1).map((factor) => factor / samples);
  return shaderFeature('negative', {
    code: [NEGATIVE],
    flags: { MULTISAMPLED: texture.sampleCount > 1 },
    resources: { negative: texture, negativeScale: gpu.uniforms(scale.buffer) },
  });
}

/** Writes the mean of a negative to a plain texture. */
export function resolve(
  gpu: Gpu,
  negative: Negative,
  where: { target: GPUTexture; layer?: number },
  { gain = 1, earlier }: { gain?: number; earlier?: GPUTexture } = {},
): void {
  const own = shaderFeature('resolve', { code: [RESOLVE], flags: { ADD: Boolean(earlier) }, resources: { earlier } });
  screenPass(gpu, combineFeatures(own, negativeFeature(gpu, negative, gain), storableIn(where.target.format)), where);
}

/** Adds one more sample to a sum in float32. Two textures take turns, since not every device blends float32. */
export function accumulate(gpu: Gpu, sum: Negative | undefined, sample: GPUTexture): Negative {
  const samples = (sum?.samples ?? 0) + 1;
  const target = gpu.scratch.get(`sum ${samples % 2}`, { size: [sample.width, sample.height], format: 'rgba32float' });
  resolve(gpu, { texture: sample, samples: 1 }, { target }, { earlier: sum?.texture });
  return { texture: target, samples };
}
