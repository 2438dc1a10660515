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
