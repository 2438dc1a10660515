import { guessPreExposure } from '../film/exposure.js';
import type { Keyed, Region } from '../gpu-scene/cache-keys.js';
import type { InstanceTable } from '../gpu-scene/instance-table.js';
import type { Lights } from '../lights/lights.js';
import { LARGEST_HALF } from '../math/half.js';
import { clamp, luminance } from '../math/vector.js';
import type { World } from '../world/world.js';
import type { Seen } from './probe-visibility.js';

export interface ProbeState {
  /** Names whatever could change one texel of the capture, so that a frame alone equals its sequence. */
  cacheKey: string;
  /** What its radiance is stored times. */
  preExposure: number;
}

/** Making room for one dazzling surface must not cost the others their precision. */
const LEAST_SHARE_OF_GUESS = 2 ** -8;

export function probeState(
  { instances, contents, box, sealed, volumes }: Seen,
  features: Pick<Keyed, 'cacheKeyIn'>[],
  { batches, batchOf }: InstanceTable,
  lights: Lights,
  world: World,
): ProbeState {
  const region: Region = { box, instances, volumes, lights: lights.reaching(box), skyLit: world.glows && !sealed };
  const keys = features.map((feature) => feature.cacheKeyIn(region)).filter(Boolean);

  const emissions = batches.map(({ material }) => Math.max(...material.values.emission));
  const emission = instances.reduce((most, instance) => Math.max(most, emissions[batchOf[instance]]), 0);
  const guess = guessPreExposure(region.lights, region.skyLit ? luminance(world.light.mean) * world.strength : 0, box);
  const holdsEmission = 2 ** Math.floor(Math.log2(LARGEST_HALF / 2 / emission));
  return {
    cacheKey: JSON.stringify([contents.map(({ center }) => center), keys]),
    preExposure: clamp(holdsEmission, guess * LEAST_SHARE_OF_GUESS, guess),
  };
}
