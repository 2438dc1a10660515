import { casterKeys, type Keyed } from '../gpu-scene/cache-keys.js';
import type { GpuScene } from '../gpu-scene/gpu-scene.js';
import type { Box } from '../math/box.js';
import type { LightNode } from '../scene/nodes.js';
import type { Casters } from './casters.js';
import type { PlacedTile, ShadowPlan } from './plan-shadows.js';
import { spaceBefore } from './space-before.js';

/** The shadows in a region depend on its lights' tiles, and on the casters between those lights and the region. */
export function shadowKeys(surfaces: GpuScene, casters: Casters, plan: ShadowPlan): Keyed['cacheKeyIn'] {
  const keyOf = casterKeys(surfaces);
  const tilesOf = new Map<LightNode, PlacedTile[]>();
  for (const tile of plan.tiles) if (!tilesOf.get(tile.light)?.push(tile)) tilesOf.set(tile.light, [tile]);

  const keyOfTile = (box: Box, tile: PlacedTile): unknown[] => {
    const space = spaceBefore(plan, tile, box);
    if (!space) return [];
    const { near, far } = plan.shadows[tile.shadowIndex]!;
    const blockers = keyOf(surfaces.table.cull(space, tile.casters));
    return [[tile.slot, tile.square, tile.window, tile.filterReach, near, far, blockers]];
  };
  return ({ box, lights }) =>
    lights.length > 0 && [
      lights.map((light) => (tilesOf.get(light) ?? []).flatMap((tile) => keyOfTile(box, tile))),
      casters.translucent,
      plan.layouts.sun.squares.size > 1,
    ];
}
