// All that a probe's capture depends on. A frame rendered alone must equal its sequence, so this names whatever could
// change one texel, and then as little else as is cheap to tell.
import { guessPreExposure } from '../film/exposure.js';
import { casterKeys, appearanceKeys } from '../gpu-scene/cache-keys.js';
import { reachBox, reachTest } from '../lights/light-reach.js';
import { boxAround, boxCenter, boxRadius, intersectBox, isEmptyBox, unionBox, type Box } from '../math/box.js';
import { LARGEST_HALF } from '../math/half.js';
import { identityOf } from '../math/identity.js';
import { column } from '../math/matrix.js';
import { clamp, luminance } from '../math/vector.js';
import type { Seen } from '../probes/probe-visibility.js';
import type { LightNode } from '../scene/nodes.js';
import type { PlacedTile, ShadowPlan } from '../shadows/plan-shadows.js';
import { spaceBefore } from '../shadows/space-before.js';
import type { Features } from './features.js';

export interface ProbeState {
  cacheKey: string;
  /** What its radiance is stored times. */
  preExposure: number;
}

/** Making room for one dazzling surface must not cost the others their precision. */
const LEAST_SHARE_OF_GUESS = 2 ** -8;

function reaches(light: LightNode, box: Box): boolean {
  const near = light.type === 'sun' ? box : intersectBox(box, reachBox(light));
  return !isEmptyBox(near) && (light.type === 'sun' || reachTest(light)(...boxCenter(near), boxRadius(near)));
}

/** Whether a volume may lie between a light and a box. */
function mayDim(volume: Box, light: LightNode, box: Box): boolean {
  const between = unionBox(box, boxAround(column(light.worldFromLight, 3), [light.radius, light.radius, light.radius]));
  return light.type === 'sun' || !isEmptyBox(intersectBox(between, volume));
}

/** @param plan Of the shadows that captures are drawn with. */
export function probeStates(features: Features, plan: ShadowPlan): (seen: Seen) => ProbeState {
  const { surfaces, lights, world, skyMaps, volumes, casters } = features;
  const [looksOf, shadowOf] = [appearanceKeys(surfaces), casterKeys(surfaces)];
  const glows = surfaces.table.batches.map(({ material }) => Math.max(...material.values.emission));
  const tilesOf = new Map<LightNode, PlacedTile[]>(lights.list.map((light) => [light, []]));
  for (const tile of plan.tiles) tilesOf.get(tile.light)!.push(tile);

  const shadowsOn = (box: Box, tile: PlacedTile): unknown[] => {
    const space = spaceBefore(plan, tile, box);
    if (!space) return [];
    const { near, far } = plan.shadows[tile.lightIndex]!;
    const blockers = shadowOf(surfaces.table.cull(space, tile.casters));
    return [[tile.slot, tile.square, tile.window, tile.filterReach, near, far, blockers]];
  };

  return ({ instances, contents, box, sealed, volumes: seenVolumes }) => {
    const lamps = lights.list.filter((light) => reaches(light, box));
    const skyLit = world.glows && !sealed;
    const hazy =
      seenVolumes.length > 0 ||
      features.volumeBoxes.some((volume) => skyLit || lamps.some((light) => mayDim(volume, light, box)));
    const parts = [
      looksOf(instances),
      contents.map(({ center }) => center),
      lamps.map((light) => [identityOf(light), tilesOf.get(light)!.flatMap((tile) => shadowsOn(box, tile))]),
      lamps.length > 0 && [lights.feature.key, casters.translucent, plan.layouts.sun.squares.size > 1],
      skyLit && [world.cacheKey, skyMaps && [skyMaps.cacheKey, surfaces.bounds]],
      hazy && volumes!.cacheKey,
    ];
    const worldRadiance = skyLit ? luminance(world.light.mean) * world.strength : 0;
    const glow = instances.reduce((most, instance) => Math.max(most, glows[surfaces.table.batchOf[instance]]), 0);
    const guess = guessPreExposure(lamps, worldRadiance, box);
    const holdsGlow = 2 ** Math.floor(Math.log2(LARGEST_HALF / 2 / glow));
    return { cacheKey: JSON.stringify(parts), preExposure: clamp(holdsGlow, guess * LEAST_SHARE_OF_GUESS, guess) };
  };
}
