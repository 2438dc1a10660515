// Plans every light's tiles, fits them into two atlases, draws those that changed, and tells shaders where they are.
import type { Square } from '../atlas/quad-tree.js';
import { BufferSet } from '../gpu/buffer-set.js';
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { struct } from '../gpu/struct.js';
import type { Surfaces } from '../meshes/surfaces.js';
import type { Warn } from '../problems.js';
import type { LightNode } from '../scene/nodes.js';
import { shaderFeature, type ShaderFeature } from '../shading/feature.js';
import type { View } from '../view/view.js';
import { layOutAtlas, type AtlasLayout, type AtlasLimits } from './atlas-layout.js';
import { casterFingerprints } from './caster-fingerprints.js';
import { DepthAtlas, tileView } from './depth-atlas.js';
import { planLocalLight } from './local-tiles.js';
import { TILES_PER_LIGHT, type LightShadow, type PlanInput, type TileRequest } from './shadow-plan.js';
import { LARGEST_CASCADE, planSun } from './sun-cascades.js';

const SHADOW = struct('Shadow', {
  origin: 'vec3f',
  near: 'f32',
  right: 'vec3f',
  softness: 'f32',
  forward: 'vec3f',
  /** One over a sun's depth range. */
  depthScale: 'f32',
  /** Zero for a light that nothing blocks. */
  tileCount: 'u32',
});
/** A point's texel within the tile is `center + focal · xy`, over z in perspective. A side of zero means no tile. */
const TILE = struct('ShadowTile', {
  focal: 'vec2f',
  center: 'vec2f',
  corner: 'vec2f',
  side: 'f32',
  filterReach: 'f32',
});
const SETTINGS = struct('ShadowSettings', { alwaysSmooth: 'u32', mostTaps: 'f32' });
const CODE = [
  SHADOW,
  TILE,
  SETTINGS,
  `const TILES_PER_LIGHT = ${TILES_PER_LIGHT}u;`,
  wgsl(import.meta.url, 'shadow-filter.wgsl'),
  wgsl(import.meta.url, 'shadow-lookup.wgsl'),
];

const KINDS = ['local', 'sun'] as const;
export type AtlasKind = (typeof KINDS)[number];
const LARGEST_TILE = { draft: 512, standard: 2048, high: 4096 };
const MOST_TAPS = { draft: 6, standard: 24, high: 8 };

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

export class Shadows {
  plan?: ShadowPlan;
  readonly atlases: Record<AtlasKind, DepthAtlas>;
  private anchor?: ShadowPlan['layouts'];
  private readonly buffers: BufferSet;

  constructor(
    private readonly gpu: Gpu,
    label: string,
    private readonly warn: Warn,
  ) {
    this.buffers = new BufferSet(gpu);
    this.atlases = {
      local: new DepthAtlas(gpu, `${label} local`, { pixels: 0.5, views: 6 }),
      sun: new DepthAtlas(gpu, `${label} sun`, { pixels: 0.5, views: 1 }),
    };
  }

  get feature(): ShaderFeature {
    const atlases = { localAtlas: this.atlases.local.texture, sunAtlas: this.atlases.sun.texture };
    return shaderFeature('shadows', {
      code: CODE,
      flags: { ONE_CASCADE: this.plan!.layouts.sun.squares.size <= 1 },
      resources: { ...this.buffers.resources, ...atlases, nearest: this.gpu.sampler({}) },
    });
  }

  /** Later layouts keep to this one's where they can. */
  anchorTo(lights: LightNode[], input: PlanInput): void {
    this.anchor = this.makePlan(lights, input).layouts;
  }

  async update(surfaces: Surfaces, lights: LightNode[], input: PlanInput, pause: () => Promise<void>): Promise<void> {
    const plan = (this.plan = this.makePlan(lights, input));
    this.warnOfLosses(plan, input);
    const fingerprint = casterFingerprints(surfaces);
    const packed = new Array<object>(lights.length * TILES_PER_LIGHT).fill({});
    for (const kind of KINDS) {
      const tiles = plan.tiles.flatMap((tile) => {
        const { square, casters, lightIndex } = tile;
        if (tile.kind !== kind || !square) return [];
        const { near, far } = plan.shadows[lightIndex]!;
        // The holes in a translucent caster move from sample to sample.
        const sampleIndex = input.sample && input.casters.anyTranslucent(casters) ? input.sample.index : undefined;
        const view: View = { ...tileView(tile, tile.window, square.side, near, far), sampleIndex };
        const lens = { focal: [view.fx, view.fy], center: [view.cx, view.cy], filterReach: tile.filterReach };
        packed[lightIndex * TILES_PER_LIGHT + tile.slot] = { ...lens, corner: [square.x, square.y], side: square.side };
        return [{ square, view, casters, signature: `${Object.values(view)} ${fingerprint(casters)}` }];
      });
      this.gpu.counters.shadowTilesDrawn += await this.atlases[kind].draw(
        surfaces,
        plan.layouts[kind].side,
        tiles,
        pause,
      );
    }

    this.buffers.set('shadowTiles', TILE.pack(packed));
    this.buffers.set(
      'shadows',
      SHADOW.pack(plan.shadows.map((shadow) => (shadow?.tiles.length ? packable(shadow) : {}))),
    );
    const mostTaps = MOST_TAPS[input.sample ? 'high' : input.quality === 'draft' ? 'draft' : 'standard'];
    this.buffers.set('shadowSettings', SETTINGS.pack({ alwaysSmooth: Number(input.casters.translucent), mostTaps }));
  }

  destroy(): void {
    this.buffers.destroy();
  }

  private makePlan(lights: LightNode[], input: PlanInput): ShadowPlan {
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
        this.limitsOf(kind, input),
        this.anchor?.[kind],
      ),
    );
    const layouts = { local, sun };
    for (const tile of tiles) tile.square = layouts[tile.kind].squares.get(tile.key);
    return { shadows, tiles, layouts };
  }

  private limitsOf(kind: AtlasKind, { limits, quality, sight }: PlanInput): AtlasLimits {
    const given = kind === 'sun' ? limits.sunAtlasSize : limits.atlasSize;
    const largestAtlas = Math.min(given ?? 8192, this.gpu.device.limits.maxTextureDimension2D);
    const usual = quality === 'high' && sight !== 'all-round' ? 8192 : 4096;
    const largestTile =
      kind === 'sun' ? (limits.cascadeSize ?? LARGEST_CASCADE[quality]) : (limits.maxTileSize ?? LARGEST_TILE[quality]);
    const smallestTile = Math.min(limits.minTileSize ?? 16, largestTile);
    return { usualAtlas: given ? largestAtlas : usual, largestAtlas, largestTile, fairTile: 32, smallestTile };
  }

  private warnOfLosses({ tiles, layouts }: ShadowPlan, { limits }: PlanInput): void {
    const lost = [...new Set(tiles.filter(({ square }) => !square).map(({ light }) => `"${light.name}"`))];
    if (lost.length > 0) {
      const names = lost.slice(0, 5).join(', ') + (lost.length > 5 ? ` and ${lost.length - 5} more` : '');
      const remedy = 'Raise shadows.atlasSize or shadows.sunAtlasSize, or lower shadows.minTileSize.';
      this.warn('shadow-dropped', `The shadow atlas is full, so shadows of ${names} are missing. ${remedy}`);
    }
    if ((limits.atlasSize && layouts.local.lowered) || (limits.sunAtlasSize && layouts.sun.lowered)) {
      this.warn('shadow-resolution-lowered', 'Shadow tiles were made smaller to fit the atlas size that the job sets.');
    }
  }
}

function makeKeysUnique(tiles: PlacedTile[]): void {
  const uses = new Map<string, number>();
  for (const tile of tiles) {
    uses.set(tile.key, (uses.get(tile.key) ?? 0) + 1);
    tile.key += ` ${uses.get(tile.key)}`;
  }
}

function packable({ pose, near, far, softness, layout, tiles }: LightShadow): object {
  const tileCount = layout === 'cube' ? TILES_PER_LIGHT : tiles.length;
  return { ...pose, near, softness, depthScale: 1 / (far - near), tileCount };
}
