import { boxCenter, boxRadius, isEmptyBox, type Box } from '../math/box.js';
import { column } from '../math/matrix.js';
import { clamp, distance, luminance } from '../math/vector.js';
import type { LightNode } from '../scene/nodes.js';

/** A first guess, as a power of two, at what brings the scene's radiance near 1. It only has to be within half floats. */
export function guessPreExposure(lights: readonly LightNode[], worldRadiance: number, bounds: Box): number {
  if (isEmptyBox(bounds)) return 1;
  const radiance = lights.reduce((sum, { type, intensity, worldFromLight }) => {
    const away = Math.max(distance(column(worldFromLight, 3), boxCenter(bounds)), boxRadius(bounds) / 2, 1e-4);
    return sum + luminance(intensity) / Math.PI / (type === 'sun' ? 1 : away * away);
  }, worldRadiance);
  return radiance > 0 ? 2 ** clamp(-Math.round(Math.log2(radiance)), -60, 60) : 1;
}

const MID_GREY = 0.22;
/** So much of the picture may be brighter than `HIGHLIGHT`: lamps and glints. */
const BRIGHTER_SHARE = 0.04;
const HIGHLIGHT = 1.1;

/** The stops that put the covered pixels' geometric mean at mid grey, or fewer if highlights would burn out. */
export function meteredExposure(premultiplied: Float32Array[]): number {
  const levels: number[] = [];
  for (let at = 0; at < premultiplied[0].length; at++) {
    const [r, g, b, alpha] = premultiplied.map((plane) => plane[at]);
    if (alpha > 0.5 && r + g + b > 0) levels.push(Math.max(luminance([r, g, b]), Math.max(r, g, b) / 2) / alpha);
  }
  if (levels.length === 0) return 0;
  levels.sort((a, b) => a - b);
  const bright = levels[Math.floor((levels.length - 1) * (1 - BRIGHTER_SHARE))];
  // Deep shadows would drag the mean down without limit.
  const meanStops = levels.reduce((sum, level) => sum + Math.log2(Math.max(level, bright / 64)), 0) / levels.length;
  return Math.min(Math.log2(MID_GREY) - meanStops, Math.log2(HIGHLIGHT / bright));
}
