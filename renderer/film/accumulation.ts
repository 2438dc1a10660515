import { storableIn } from '../gpu/common-features.js';
import { combineFeatures, shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import type { Gpu } from '../gpu/gpu.js';
import { screenPass } from '../gpu/screen-pass.js';
import { wgsl } from '../gpu/shader-builder.js';
import { struct } from '../gpu/struct.js';
import type { Size } from '../view/view.js';

const READING = struct('Reading', { scale: 'vec4f', size: 'vec2f', glowCovers: 'f32' });
const [ACCUMULATION, RESOLVE] = ['accumulation', 'resolve'].map((name) => wgsl(import.meta.url, `${name}.wgsl`));

/** A render target, or the sum of several. */
export interface Accumulation {
  texture: GPUTexture;
  /** What counts of it, at the top left, if not all. */
  size?: Size;
  /** How many were added up. */
  samples: number;
  /** For straight alpha, in a scene that can add light where it covers nothing: with glass or volumes. */
  glows?: boolean;
  /** The share of each pixel that unlit surfaces cover, if the picture has any among others. */
  unlit?: Accumulation;
}

/** `accumulationAt(uv)`: the mean, with its colour times `gain`. */
export function accumulationFeature(gpu: Gpu, accumulation: Accumulation, gain = 1): ShaderFeature {
  const { texture, samples, glows, size: { width, height } = texture } = accumulation;
  const scale = [gain, gain, gain, 1].map((factor) => factor / samples);
  return shaderFeature('accumulation', {
    code: [READING, ACCUMULATION],
    flags: { MULTISAMPLED: texture.sampleCount > 1 },
    resources: {
      accumulation: texture,
      reading: gpu.uniforms(READING.pack({ scale, size: [width, height], glowCovers: glows ? gain : 0 })),
    },
  });
}

/** Writes the mean of a accumulation to a plain texture. */
export function resolve(
  gpu: Gpu,
  accumulation: Accumulation,
  where: { target: GPUTexture; layer?: number },
  { gain = 1, earlier }: { gain?: number; earlier?: GPUTexture } = {},
): void {
  const own = shaderFeature('resolve', { code: [RESOLVE], flags: { ADD: Boolean(earlier) }, resources: { earlier } });
  screenPass(
    gpu,
    combineFeatures(own, accumulationFeature(gpu, accumulation, gain), storableIn(where.target.format)),
    where,
  );
}

/** Adds one more sample to a sum in float32. Two textures take turns, since not every device blends float32. */
export function accumulate(gpu: Gpu, sum: Accumulation | undefined, sample: Accumulation, label = 'sum'): Accumulation {
  const { width, height } = sample.size ?? sample.texture;
  const samples = (sum?.samples ?? 0) + 1;
  const target = gpu.scratch.get(`${label} ${samples % 2}`, { size: [width, height], format: 'rgba32float' });
  resolve(gpu, sample, { target }, { earlier: sum?.texture });
  return { texture: target, samples, unlit: sample.unlit && accumulate(gpu, sum?.unlit, sample.unlit, 'unlit sum') };
}
