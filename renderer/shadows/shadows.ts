// Draws the planned tiles that changed, and tells shaders where all of them are.
import { QUALITY } from '../document/quality.js';
import { casterKeys } from '../gpu-scene/cache-keys.js';
import type { GpuScene } from '../gpu-scene/gpu-scene.js';
import { BufferSet } from '../gpu/buffer-set.js';
import { shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { struct } from '../gpu/struct.js';
import { table } from '../gpu/table.js';
import type { Warn } from '../problems.js';
import type { LightNode } from '../scene/nodes.js';
import type { View } from '../view/view.js';
import { DepthAtlas, tileView } from './depth-atlas.js';
import { KINDS, planShadows, warnOfLosses, type AtlasKind, type ShadowPlan } from './plan-shadows.js';
import { TILES_PER_LIGHT, type LightShadow, type PlanInput } from './shadow-plan.js';

const SHADOW = struct('Shadow', {
  origin: 'vec3f',
  near: 'f32',
  /** Zero for a light that nothing blocks. */
  tileCount: 'u32',
  softness: 'f32',
  /** One over a sun's depth range. */
  depthScale: 'f32',
  /** The index of the shadow from the light's next source, or zero. */
  next: 'u32',
  // A point light reads only the fields above.
  right: 'vec3f',
  /** Of a flat source's half axes, as shares of `softness`. Zero for a sphere. */
  stretchRight: 'f32',
  forward: 'vec3f',
  stretchDown: 'f32',
});
/** A point's texel within the tile is `center + focal · xy`, over z in perspective. A side of zero means no tile. */
const TILE = struct('ShadowTile', {
  focal: 'vec2f',
  center: 'vec2f',
  corner: 'vec2f',
  side: 'f32',
  filterReach: 'f32',
});
const SETTINGS = struct('ShadowSettings', { alwaysSmooth: 'u32', mostTaps: 'f32', weighsSamples: 'u32' });
const SHADOWS = table('shadows', 'shadowOf', SHADOW);
const TILES = table('shadowTiles', 'shadowTileOf', TILE);
const CODE = [
  SHADOW,
  TILE,
  SETTINGS,
  SHADOWS,
  TILES,
  `const TILES_PER_LIGHT = ${TILES_PER_LIGHT}u;`,
  wgsl(import.meta.url, 'shadow-filter.wgsl'),
  wgsl(import.meta.url, 'shadow-lookup.wgsl'),
];

/** A light that moves from sample to sample leaves only the gaps between its places to filter. */
const TAPS_WHEN_SAMPLED = 8;
/** Fewer points of an area light do not add up to its whole light closely enough. */
const FEWEST_WEIGHED_SAMPLES = 16;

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
    this.anchor = this.planFor(lights, input).layouts;
  }

  planFor(lights: LightNode[], input: PlanInput): ShadowPlan {
    return planShadows(lights, input, this.gpu.device.limits.maxTextureDimension2D, this.anchor);
  }

  async draw(surfaces: GpuScene, plan: ShadowPlan, input: PlanInput, pause: () => Promise<void>): Promise<void> {
    this.plan = plan;
    warnOfLosses(plan, input, this.warn);
    const keyOf = casterKeys(surfaces);
    const packed = new Array<object>(plan.shadows.length * TILES_PER_LIGHT).fill({});
    for (const kind of KINDS) {
      const tiles = plan.tiles.flatMap((tile) => {
        const { square, casters, shadowIndex } = tile;
        if (tile.kind !== kind || !square) return [];
        const { near, far } = plan.shadows[shadowIndex]!;
        // The holes in a translucent caster move from sample to sample.
        const sampleIndex = input.sample && input.casters.anyTranslucent(casters) ? input.sample.index : undefined;
        const view: View = { ...tileView(tile, tile.window, square.side, near, far), sampleIndex };
        const lens = { focal: [view.fx, view.fy], center: [view.cx, view.cy], filterReach: tile.filterReach };
        packed[shadowIndex * TILES_PER_LIGHT + tile.slot] = {
          ...lens,
          corner: [square.x, square.y],
          side: square.side,
        };
        return [{ square, view, casters, cacheKey: `${Object.values(view)} ${keyOf(casters)}` }];
      });
      this.gpu.counters.shadowTilesDrawn += await this.atlases[kind].draw(
        surfaces,
        plan.layouts[kind].side,
        tiles,
        pause,
      );
    }

    this.buffers.setTable(TILES, TILE.pack(packed));
    this.buffers.setTable(SHADOWS, SHADOW.pack(plan.shadows.map((shadow) => (shadow ? packable(shadow) : {}))));
    const mostTaps = input.sample ? TAPS_WHEN_SAMPLED : QUALITY[input.quality].shadows.taps;
    const weighsSamples = Number((input.sample?.count ?? 0) >= FEWEST_WEIGHED_SAMPLES);
    const alwaysSmooth = Number(input.casters.translucent);
    this.buffers.set('shadowSettings', SETTINGS.pack({ alwaysSmooth, mostTaps, weighsSamples }));
  }

  destroy(): void {
    this.buffers.destroy();
  }
}

function packable({ pose, near, far, softness, stretch = [0, 0], layout, tiles, next }: LightShadow): object {
  const tileCount = layout === 'cube' && tiles.length > 0 ? TILES_PER_LIGHT : tiles.length;
  const [stretchRight, stretchDown] = stretch;
  return { ...pose, near, softness, stretchRight, stretchDown, next, depthScale: 1 / (far - near), tileCount };
}
