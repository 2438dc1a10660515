import type { AtlasLayout } from './atlas-layout.js';
import type { ShadowPlan } from './plan-shadows.js';

interface AtlasStats {
  size: number;
  tilesBySize: Record<number, number>;
  /** From 0 to 1. */
  full: number;
  /** Tiles that were made smaller to fit. */
  lowered: number;
}

function atlasStats({ side, squares, lowered }: AtlasLayout): AtlasStats | undefined {
  if (squares.size === 0) return undefined;
  const tilesBySize: Record<number, number> = {};
  let texels = 0;
  for (const square of squares.values()) {
    tilesBySize[square.side] = (tilesBySize[square.side] ?? 0) + 1;
    texels += square.side ** 2;
  }
  return { size: side, tilesBySize, full: Number((texels / side ** 2).toFixed(4)), lowered };
}

/** A light is shadowed if it reaches something that is seen and has every tile that it needs, which may be none. */
export function shadowStats({ lightCount, shadows, tiles, layouts }: ShadowPlan): Record<string, unknown> {
  const incomplete = new Set(tiles.filter(({ square }) => !square).map(({ lightIndex }) => lightIndex));
  return {
    lights: lightCount,
    shadowedLights: shadows.slice(0, lightCount).filter((shadow, index) => shadow?.inView && !incomplete.has(index))
      .length,
    shadowAtlas: atlasStats(layouts.local),
    sunAtlas: atlasStats(layouts.sun),
  };
}
