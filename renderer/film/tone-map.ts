import type { Job } from '../document/schema/job.js';
import { combineFeatures, shaderFeature } from '../gpu/feature.js';
import type { Rect } from '../gpu/fullscreen.js';
import type { Gpu } from '../gpu/gpu.js';
import { screenPass } from '../gpu/screen-pass.js';
import { wgsl } from '../gpu/shader-builder.js';
import { struct } from '../gpu/struct.js';
import { srgbFromLinear } from '../math/color.js';
import type { Vec3 } from '../math/vector.js';
import { accumulationFeature, type Accumulation } from './accumulation.js';

const TONE_MAPS: Job['toneMap'][] = ['neutral', 'agx', 'aces', 'none'];
const DISPLAY = struct('Display', {
  background: 'vec4f',
  storedBackground: 'vec4f',
  pixelOffset: 'vec2f',
  toneMap: 'u32',
  unlitSamples: 'f32',
  unlitSize: 'vec2f',
  forWhitePage: 'u32',
  leastAlpha: 'f32',
});
const CODE = [DISPLAY, wgsl(import.meta.url, 'tone-map.wgsl'), wgsl(import.meta.url, 'display.wgsl')];

/** How radiance becomes a picture. */
export interface Display {
  toneMap: Job['toneMap'];
  /** What is left of the exposure after the accumulation's pre-exposure. */
  gain: number;
  /** Linear. It goes in after tone mapping, so it comes out exactly as given. */
  background?: Vec3;
  /** Stores the alpha with which shadows look right on a white web page, and not the share of light that they take. */
  forWhitePage?: boolean;
  /** Stores that alpha even with a background. */
  keepsAlpha?: boolean;
}

/** What a pixel holds where nothing is, from 0 to 1. */
export const storedBackground = ({ background }: Display): number[] =>
  background ? [...background.map((value) => srgbFromLinear(Math.min(value, 1))), 1] : [0, 0, 0, 0];

/** Tone maps an accumulation into an `rgba8unorm` texture. `at` is where it lies in the picture. */
export function toneMapInto(
  gpu: Gpu,
  accumulation: Accumulation,
  display: Display,
  where: { target: GPUTexture; viewport?: Rect },
  at = { x: 0, y: 0 },
): void {
  const { unlit } = accumulation;
  const unlitSize = unlit?.size ?? unlit?.texture;
  const values = DISPLAY.pack({
    background: display.background && [...display.background, 1],
    storedBackground: storedBackground(display),
    pixelOffset: [at.x, at.y],
    toneMap: TONE_MAPS.indexOf(display.toneMap),
    forWhitePage: Number(display.forWhitePage ?? false),
    leastAlpha: Number(Boolean(display.background) && !display.keepsAlpha),
    unlitSamples: unlit?.samples,
    unlitSize: unlitSize && [unlitSize.width, unlitSize.height],
  });
  const own = shaderFeature('tone map', {
    code: CODE,
    flags: { UNLIT_SHARE: Boolean(unlit), UNLIT_MULTISAMPLED: (unlit?.texture.sampleCount ?? 1) > 1 },
    resources: { display: gpu.uniforms(values), unlitShare: unlit?.texture },
  });
  screenPass(gpu, combineFeatures(own, accumulationFeature(gpu, accumulation, display.gain)), where);
}
