// Among many lamps, each one's shadow takes away only a small share of the light, so its edges need fewer texels.
import { column } from '../math/matrix.js';
import { luminance } from '../math/vector.js';
import type { LightNode } from '../scene/nodes.js';

/** Bounds the time: with more lights than this, each looks at an even sample of the others. */
const MOST_NEIGHBOURS = 512;
const COARSEST = 3;

/**
 * For each light, by how much its tiles may shrink: one for most. Only lights with a range count, and as neighbours
 * only those within half of it, where most of the light lands.
 * @param crowd How many times as bright as the light its neighbours must be together.
 */
export function crowdingOf(lights: readonly LightNode[], crowd: number): number[] {
  const lamps = lights.map(({ worldFromLight, intensity, range }) => {
    const [x, y, z] = column(worldFromLight, 3);
    return { x, y, z, range, brightness: luminance(intensity) };
  });
  const step = Math.max(lamps.length / MOST_NEIGHBOURS, 1);
  return lamps.map((lamp) => {
    if (lamp.range === Infinity || crowd === Infinity) return 1;
    let around = 0;
    for (let i = 0; i < lamps.length; i += step) {
      const { x, y, z, range, brightness } = lamps[Math.floor(i)];
      const squared = (x - lamp.x) ** 2 + (y - lamp.y) ** 2 + (z - lamp.z) ** 2;
      // One bright neighbour is no crowd: it may be behind a wall.
      if (range < Infinity && 4 * squared < Math.min(range, lamp.range) ** 2)
        around += Math.min(brightness, lamp.brightness) * step;
    }
    return Math.min(Math.max(around / lamp.brightness / crowd, 1), COARSEST);
  });
}
