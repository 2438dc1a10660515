import type { Job } from '../document/schema/job.js';
import type { Rect } from '../gpu/fullscreen.js';
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { struct } from '../gpu/struct.js';
import { srgbFromLinear } from '../math/color.js';
import type { Vec3 } from '../math/vector.js';
import { combineFeatures, shaderFeature } from '../shading/feature.js';
import { screenPass } from '../shading/screen-pass.js';
import { negativeFeature, type Negative } from './negative.js';

const TONE_MAPS: Job['toneMap'][] = ['neutral', 'agx', 'aces', 'none'];
const LOOK = struct('Look', { background: 'vec4f', storedBackground: 'vec4f', pixelOffset: 'vec2f', toneMap: 'u32' });
const CODE = [LOOK, wgsl(import.meta.url, 'tone-map.wgsl'), wgsl(import.meta.url, 'develop.wgsl')];

/** How radiance becomes a picture. */
export interface Look {
  toneMap: Job['toneMap'];
  /** What is left of the exposure after the negative's pre-exposure. */
  gain: number;
  /** Linear. It goes in after tone mapping, so it comes out exactly as given. */
  background?: Vec3;
}

/** What a pixel holds where nothing is, from 0 to 1. */
export const storedBackground = ({ background }: Look): number[] =>
  background ? [...background.map((value) => srgbFromLinear(Math.min(value, 1))), 1] : [0, 0, 0, 0];

/** Tone maps a negative into an `rgba8unorm` texture. `at` is where it lies in the picture. */
export function develop(
  gpu: Gpu,
  negative: Negative,
  look: Look,
  where: { target: GPUTexture; viewport?: Rect },
  at = { x: 0, y: 0 },
): void {
  const values = LOOK.pack({
    background: look.background && [...look.background, 1],
    storedBackground: storedBackground(look),
    pixelOffset: [at.x, at.y],
    toneMap: TONE_MAPS.indexOf(look.toneMap),
  });
  const own = shaderFeature('develop', { code: CODE, resources: { look: gpu.uniforms(values) } });
  screenPass(gpu, combineFeatures(own, negativeFeature(gpu, negative, look.gain)), where);
}
