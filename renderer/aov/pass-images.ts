// Turns a pass's values into the samples of a PNG. docs/passes.md describes each encoding.
import type { PngImage } from '../codecs/encode/png.js';
import { srgbFromLinear } from '../math/color.js';
import { floatFromHalf } from '../math/half.js';
import { clamp } from '../math/vector.js';
import type { OutputInfo } from '../render-types.js';
import type { Component, PixelCenters } from './pixel-centers.js';

export type PassImage = Pick<PngImage, 'channels' | 'samples'> & { srgb?: boolean } & Pick<OutputInfo, 'encoding'>;

export const LARGEST_SAMPLE = 65535;

function forEachHit(
  { width, height, nodes }: PixelCenters,
  visit: (pixel: number, x: number, y: number) => void,
): void {
  for (let y = 0, pixel = 0; y < height; y++) {
    for (let x = 0; x < width; x++, pixel++) if (nodes[pixel]) visit(pixel, x, y);
  }
}

/** The encoding that spreads a component's values, and `included`, over the samples from `firstSample` up. */
function fit(
  centers: PixelCenters,
  component: Component,
  firstSample: number,
  included: number[] = [],
): { scale: number; offset: number } {
  let [low, high] = [Math.min(...included), Math.max(...included)];
  forEachHit(centers, (pixel, x, y) => {
    const value = component(pixel, x, y);
    if (value < low && value > -Infinity) low = value;
    if (value > high && value < Infinity) high = value;
  });
  if (low > high) low = high = 0;
  const scale = (high - low || 1) / (LARGEST_SAMPLE - firstSample);
  return { scale, offset: low - scale * firstSample };
}

/** Sample 0 stands for no hit, and with a fixed `step` of metres also for a depth that does not fit. */
export function depthImage(centers: PixelCenters, step?: number): PassImage {
  const { depth } = centers;
  const { scale, offset } = step ? { scale: step, offset: 0 } : fit(centers, (pixel) => depth[pixel], 1);
  const samples = new Uint16Array(depth.length);
  forEachHit(centers, (pixel) => {
    const sample = Math.round((depth[pixel] - offset) / scale);
    samples[pixel] = sample > LARGEST_SAMPLE ? 0 : Math.max(sample, 1);
  });
  return { channels: 1, samples, encoding: { scale, offset } };
}

/** Alpha tells where something is hit. */
export function vectorImage(centers: PixelCenters, components: Component[], included?: number[]): PassImage {
  const samples = new Uint16Array(4 * centers.nodes.length);
  const fits = components.map((component) => fit(centers, component, 0, included));
  components.forEach((component, channel) => {
    const { scale, offset } = fits[channel];
    forEachHit(centers, (pixel, x, y) => {
      samples[4 * pixel + channel] = Math.round((component(pixel, x, y) - offset) / scale);
      samples[4 * pixel + 3] = LARGEST_SAMPLE;
    });
  });
  const encoding = { scale: fits.map(({ scale }) => scale), offset: fits.map(({ offset }) => offset) };
  return { channels: 4, samples, encoding };
}

export function albedoImage(centers: PixelCenters): PassImage {
  const byteOfHalf = Uint8Array.from({ length: 65536 }, (_, bits) =>
    Math.round(255 * srgbFromLinear(clamp(floatFromHalf(bits), 0, 1))),
  );
  const { albedo } = centers;
  const samples = new Uint8Array(albedo.length);
  for (let i = 0; i < samples.length; i++) samples[i] = byteOfHalf[albedo[i]];
  return { channels: 4, samples, srgb: true };
}

/** Grey while the ids fit 16 bits; past that, red and green hold the low and the high half. */
export function idImage(centers: PixelCenters, idAt: Component, largest: number): PassImage {
  const wide = largest > LARGEST_SAMPLE;
  const channels = wide ? 3 : 1;
  const samples = new Uint16Array(channels * centers.nodes.length);
  forEachHit(centers, (pixel, x, y) => {
    const id = idAt(pixel, x, y);
    samples[channels * pixel] = id & LARGEST_SAMPLE;
    if (wide) samples[channels * pixel + 1] = id >>> 16;
  });
  return { channels, samples, encoding: { scale: wide ? [1, LARGEST_SAMPLE + 1] : 1, offset: 0 } };
}
