// Plans every light's tiles and fits them into two atlases.
import type { Square } from '../atlas/quad-tree.js';
import { QUALITY } from '../document/quality.js';
import { kindOf } from '../lights/kinds/index.js';
import { clamp } from '../math/vector.js';
import type { Warn } from '../problems.js';
import type { LightNode } from '../scene/nodes.js';
import { layOutAtlas, type AtlasLayout, type AtlasLimits } from './atlas-layout.js';
import { crowdingOf } from './crowding.js';
import { planLocalLight } from './local-tiles.js';
import type { LightShadow, PlanInput, TileRequest } from './shadow-plan.js';
import { planSun } from './sun-cascades.js';

export const KINDS = ['local', 'sun'] as const;
export type AtlasKind = (typeof KINDS)[number];

export interface PlacedTile extends TileRequest {
  light: LightNode;
  lightIndex: number;
  shadowIndex: number;
  kind: AtlasKind;
  key: string;
  square?: Square;
}

export interface ShadowPlan {
  lightCount: number;
  /** The first of each light, at the light's index. Those of further sources follow. */
  shadows: (LightShadow | undefined)[];
  tiles: PlacedTile[];
  layouts: Record<AtlasKind, AtlasLayout>;
}

/** @param largestTexture The device's limit. */
export function planShadows(
  lights: LightNode[],
  input: PlanInput,
  largestTexture: number,
  anchor?: ShadowPlan['layouts'],
): ShadowPlan {
  const shadows = new Array<LightShadow | undefined>(lights.length).fill(undefined);
  const tiles: PlacedTile[] = [];
  const crowding = crowdingOf(lights, QUALITY[input.quality].shadows.crowd);
  const most = sourcesEach(lights, input);
  for (const [lightIndex, light] of lights.entries()) {
    if (!light.castsShadow) continue;
    const { distant, shadowSources } = kindOf(light);
    let previous: LightShadow | undefined;
    const sources = shadowSources(light, input.sample, most);
    for (const source of sources) {
      const shadowIndex = previous ? (previous.next = shadows.length) : lightIndex;
      previous = shadows[shadowIndex] = {
        ...(distant ? planSun : planLocalLight)(light, source, input),
        sources: sources.length,
        crowded: crowding[lightIndex] > 1,
      };
      const placed = { light, lightIndex, shadowIndex, kind: distant ? 'sun' : 'local' } as const;
      tiles.push(
        ...previous.tiles.map((tile) => ({
          ...tile,
          ...placed,
          side: tile.side / crowding[lightIndex],
          key: `${light.name} ${tile.slot}`,
        })),
      );
    }
  }
  makeKeysUnique(tiles);
  const [local, sun] = KINDS.map((kind) =>
    layOutAtlas(
      tiles.filter((tile) => tile.kind === kind),
      limitsOf(kind, input, largestTexture),
      anchor?.[kind],
    ),
  );
  const layouts = { local, sun };
  for (const tile of tiles) tile.square = layouts[tile.kind].squares.get(tile.key);
  return { lightCount: lights.length, shadows, tiles, layouts };
}

function sourcesEach(lights: LightNode[], { quality, viewers }: PlanInput): number {
  if (viewers === 'all-round') return 1;
  const { areaSources, allAreaSources } = QUALITY[quality].shadows;
  const count = lights.filter(({ area, castsShadow }) => area && castsShadow).length;
  return clamp(Math.floor(allAreaSources / count), 1, areaSources);
}

function limitsOf(kind: AtlasKind, { limits, quality }: PlanInput, largestTexture: number): AtlasLimits {
  const given = kind === 'sun' ? limits.sunAtlasSize : limits.atlasSize;
  const largestAtlas = Math.min(given ?? 8192, largestTexture);
  const sizes = QUALITY[quality].shadows;
  const usual = sizes.atlasSide;
  const largestTile =
    kind === 'sun' ? (limits.cascadeSize ?? sizes.largestCascade) : (limits.maxTileSize ?? sizes.largestTile);
  const smallestTile = Math.min(limits.minTileSize ?? 16, largestTile);
  return { usualAtlas: given ? largestAtlas : usual, largestAtlas, largestTile, fairTile: 32, smallestTile };
}

export function warnOfLosses({ tiles, layouts }: ShadowPlan, { limits }: PlanInput, warn: Warn): void {
  const lost = [...new Set(tiles.filter(({ square }) => !square).map(({ light }) => `"${light.name}"`))];
  if (lost.length > 0) {
    const names = lost.slice(0, 5).join(', ') + (lost.length > 5 ? ` and ${lost.length - 5} more` : '');
    const remedy = 'Raise shadows.atlasSize or shadows.sunAtlasSize, or lower shadows.minTileSize.';
    warn('shadow-dropped', `The shadow atlas is full, so shadows of ${names} are missing. ${remedy}`);
  }
  if ((limits.atlasSize && layouts.local.lowered) || (limits.sunAtlasSize && layouts.sun.lowered)) {
    warn('shadow-resolution-lowered', 'Shadow tiles were made smaller to fit the atlas size that the job sets.');
  }
}

function makeKeysUnique(tiles: PlacedTile[]): void {
  const uses = new Map<string, number>();
  for (const tile of tiles) {
    uses.set(tile.key, (uses.get(tile.key) ?? 0) + 1);
    tile.key += ` ${uses.get(tile.key)}`;
  }
}
