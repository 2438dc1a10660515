import type { Vec3 } from './vector.js';

export const linearFromSrgb = (value: number): number =>
  value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4;

export const srgbFromLinear = (value: number): number =>
  value <= 0.0031308 ? value * 12.92 : 1.055 * value ** (1 / 2.4) - 0.055;

/** A job's colour, linear `[r, g, b]` or sRGB `"#rrggbb"`, as linear Rec. 709. */
export function linearColor(color: readonly number[] | string): Vec3 {
  if (typeof color !== 'string') return [color[0], color[1], color[2]];
  const channel = (at: number): number => linearFromSrgb(parseInt(color.slice(at, at + 2), 16) / 255);
  return [channel(1), channel(3), channel(5)];
}
