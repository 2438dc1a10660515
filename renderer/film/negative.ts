import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { struct } from '../gpu/struct.js';
import { storableIn } from '../shading/common-features.js';
import { combineFeatures, shaderFeature, type ShaderFeature } from '../shading/feature.js';
import { screenPass } from '../shading/screen-pass.js';
import type { Size } from '../view/view.js';

const READING = struct('Reading', { scale: 'vec4f', size: 'vec2f', glowCovers: 'f32' });
const [NEGATIVE, RESOLVE] = ['negative', 'resolve'].map((name) => wgsl(import.meta.url, `${name}.wgsl`));

/** A render target, or the sum of several. */
export interface Negative {
  texture: GPUTexture;
  /** What counts of it, at the top left, if not all. */
  size?: Size;
  /** How many were added up. */
  samples: number;
  /** For straight alpha, in a scene that can add light where it covers nothing: with glass or volumes. */
  glows?: boolean;
}

/** `negativeAt(uv)`: the mean, with its colour times `gain`. */
export function negativeFeature(gpu: Gpu, negative: Negative, gain = 1): ShaderFeature {
  const { texture, samples, glows, size: { width, height } = texture } = negative;
  const scale = [gain, gain, gain, 1].map((factor) => factor / samples);
  return shaderFeature('negative', {
    code: [READING, NEGATIVE],
    flags: { MULTISAMPLED: texture.sampleCount > 1 },
    resources: {
      negative: texture,
      reading: gpu.uniforms(READING.pack({ scale, size: [width, height], glowCovers: glows ? gain : 0 })),
    },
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
export function accumulate(gpu: Gpu, sum: Negative | undefined, sample: Negative): Negative {
  const { width, height } = sample.size ?? sample.texture;
  const samples = (sum?.samples ?? 0) + 1;
  const target = gpu.scratch.get(`sum ${samples % 2}`, { size: [width, height], format: 'rgba32float' });
  resolve(gpu, sample, { target }, { earlier: sum?.texture });
  return { texture: target, samples };
}
