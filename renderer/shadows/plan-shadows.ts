// Plans every light's tiles and fits them into two atlases.
import type { Square } from '../atlas/quad-tree.js';
import { QUALITY } from '../document/quality.js';
import type { Warn } from '../problems.js';
import type { LightNode } from '../scene/nodes.js';
import { layOutAtlas, type AtlasLayout, type AtlasLimits } from './atlas-layout.js';
import { planLocalLight } from './local-tiles.js';
import type { LightShadow, PlanInput, TileRequest } from './shadow-plan.js';
import { planSun } from './sun-cascades.js';

export const KINDS = ['local', 'sun'] as const;
export type AtlasKind = (typeof KINDS)[number];

export interface PlacedTile extends TileRequest {
  light: LightNode;
  lightIndex: number;
  kind: AtlasKind;
  key: string;
  square?: Square;
}

export interface ShadowPlan {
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
  const shadows = lights.map((light) =>
    light.castsShadow ? (light.type === 'sun' ? planSun : planLocalLight)(light, input) : undefined,
  );
  const tiles = lights.flatMap((light, lightIndex) =>
    (shadows[lightIndex]?.tiles ?? []).map((tile): PlacedTile => {
      const kind = light.type === 'sun' ? 'sun' : 'local';
      return { ...tile, light, lightIndex, kind, key: `${light.name} ${tile.slot}` };
    }),
  );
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
  return { shadows, tiles, layouts };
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
