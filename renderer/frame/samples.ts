import type { Quality } from '../document/quality.js';
import { MULTISAMPLES, pixelSamples } from '../film/pixel-samples.js';

/** One drawing of the scene, of those that are averaged into a picture. */
export interface Sample {
  index: number;
  count: number;
  /** The offset from each pixel's centre. */
  jitter: readonly number[];
}

/** Multisampling needs only one sample, but float32 targets cannot be multisampled and take its four offsets in turn. */
export function planSamples(
  antialiasing: Quality['picture']['antialiasing'],
  format: GPUTextureFormat,
  samples: number,
): Sample[] {
  const offsets = {
    none: () => [[0, 0]],
    multisample: () => (format === 'rgba32float' ? MULTISAMPLES : [[0, 0]]),
    accumulate: () => pixelSamples(samples),
  }[antialiasing]();
  return offsets.map((jitter, index) => ({ index, count: offsets.length, jitter }));
}
