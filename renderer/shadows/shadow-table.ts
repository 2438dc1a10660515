// What shaders know of each shadow and its tiles.
import type { Square } from '../atlas/quad-tree.js';
import { struct } from '../gpu/struct.js';
import { table } from '../gpu/table.js';
import type { View } from '../view/view.js';
import type { PlacedTile } from './plan-shadows.js';
import { TILES_PER_LIGHT, type LightShadow } from './shadow-plan.js';

const SHADOW = struct('Shadow', {
  origin: 'vec3f',
  near: 'f32',
  /** Zero for a light that nothing blocks. */
  tileCount: 'u32',
  softness: 'f32',
  /** The most taps of a penumbra's filter. Negative if a sharp shadow needs only one. */
  taps: 'f32',
  /** The index of the shadow from the light's next source, or zero. */
  next: 'u32',
  // A point light reads only the fields above.
  right: 'vec3f',
  /** One over a sun's depth range. */
  depthScale: 'f32',
  forward: 'vec3f',
  /** Of a flat source's half axes, as shares of `softness`. Zero for a sphere. */
  stretch: 'vec2f',
});
/** A point's texel within the tile is `center + focal · xy`, over z in perspective. A side of zero means no tile. */
const TILE = struct('ShadowTile', {
  focal: 'vec2f',
  center: 'vec2f',
  corner: 'vec2f',
  side: 'f32',
  filterReach: 'f32',
});

export const SHADOWS = table('shadows', 'shadowOf', SHADOW, {
  reader: 'shadowTileOf',
  item: TILE,
  count: TILES_PER_LIGHT,
});
export const SHADOW_TABLE_CODE = [SHADOW, TILE, SHADOWS];

export interface TileLookup extends PlacedTile {
  square: Square;
  view: View;
}

const FEWEST_TAPS = 8;

/** @param taps For a light that has one source and stands alone. */
export function packShadows(shadows: (LightShadow | undefined)[], tiles: TileLookup[], taps: number): ArrayBuffer {
  const entries = shadows.map((shadow) => {
    if (!shadow) return {};
    const { pose, near, far, layout, sources = 1, crowded } = shadow;
    return {
      ...shadow,
      ...pose,
      depthScale: 1 / (far - near),
      tileCount: layout === 'cube' && shadow.tiles.length > 0 ? TILES_PER_LIGHT : shadow.tiles.length,
      taps: crowded ? -FEWEST_TAPS : Math.max(Math.round(taps / sources ** 0.6), FEWEST_TAPS),
    };
  });
  const packed = SHADOW.pack(entries, SHADOWS.strideBytes);
  const floats = new Float32Array(packed);
  for (const { shadowIndex, slot, view, square, filterReach } of tiles) {
    const at = (shadowIndex * SHADOWS.strideBytes + SHADOW.bytes + slot * TILE.bytes) / 4;
    floats.set([view.fx, view.fy], at + TILE.offsets.focal);
    floats.set([view.cx, view.cy], at + TILE.offsets.center);
    floats.set([square.x, square.y], at + TILE.offsets.corner);
    floats[at + TILE.offsets.side] = square.side;
    floats[at + TILE.offsets.filterReach] = filterReach;
  }
  return packed;
}
