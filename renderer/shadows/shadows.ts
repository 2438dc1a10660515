// Shadow maps in two atlases, one for suns' cascades and one for the other lights, with percentage-closer soft shadows
// (Fernando 2005). Each tile costs one depth pass over its casters, and is drawn again only when they change. A pixel
// pays one tap for each light that reaches it, a few at a sharp edge, and tens in a penumbra.
import { QUALITY } from '../document/quality.js';
import { casterKeys } from '../gpu-scene/cache-keys.js';
import type { GpuScene } from '../gpu-scene/gpu-scene.js';
import { BufferSet } from '../gpu/buffer-set.js';
import { shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { struct } from '../gpu/struct.js';
import type { Warn } from '../problems.js';
import type { LightNode } from '../scene/nodes.js';
import type { View } from '../view/view.js';
import { DepthAtlas, tileView } from './depth-atlas.js';
import { KINDS, planShadows, warnOfLosses, type AtlasKind, type ShadowPlan } from './plan-shadows.js';
import type { PlanInput } from './shadow-plan.js';
import { packShadows, SHADOW_TABLE_CODE, SHADOWS, type TileLookup } from './shadow-table.js';

const SETTINGS = struct('ShadowSettings', {
  /** Surfaces at or beyond these may be missing from the maps. */
  backingsBelow: 'vec3f',
  backingsAbove: 'vec3f',
  /** One over the side of each atlas. */
  texelSizes: 'vec2f',
  /** Translucent casters leave a pattern of holes, which every lookup must then average. */
  alwaysSmooth: 'u32',
  weighsSamples: 'u32',
});
const CODE = [
  SETTINGS,
  ...SHADOW_TABLE_CODE,
  ...['shadow-filter', 'crease', 'penumbra', 'shadow-lookup'].map((name) => wgsl(import.meta.url, `${name}.wgsl`)),
];

/** A light that moves from sample to sample leaves only the gaps between its places to filter. */
const TAPS_WHEN_SAMPLED = 10;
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
    const lookups: TileLookup[] = [];
    for (const kind of KINDS) {
      const tiles = plan.tiles.flatMap((tile) => {
        const { square, casters, shadowIndex } = tile;
        if (tile.kind !== kind || !square) return [];
        const { near, far } = plan.shadows[shadowIndex]!;
        // The holes in a translucent caster move from sample to sample.
        const sampleIndex = input.sample && input.casters.anyTranslucent(casters) ? input.sample.index : undefined;
        const view: View = { ...tileView(tile, tile.window, square.side, near, far), sampleIndex };
        lookups.push({ ...tile, square, view });
        return [{ square, view, casters, cacheKey: `${Object.values(view)} ${keyOf(casters)}` }];
      });
      this.gpu.counters.shadowTilesDrawn += await this.atlases[kind].draw(
        surfaces,
        plan.layouts[kind].side,
        tiles,
        pause,
      );
    }

    const taps = input.sample ? TAPS_WHEN_SAMPLED : QUALITY[input.quality].shadows.taps;
    this.buffers.setTable(SHADOWS, packShadows(plan.shadows, lookups, taps));
    const { min: backingsBelow, max: backingsAbove } = input.casters.drawnWithin();
    const settings = {
      backingsBelow,
      backingsAbove,
      texelSizes: KINDS.map((kind) => 1 / plan.layouts[kind].side),
      alwaysSmooth: Number(input.casters.translucent),
      weighsSamples: Number((input.sample?.count ?? 0) >= FEWEST_WEIGHED_SAMPLES),
    };
    this.buffers.set('shadowSettings', SETTINGS.pack(settings));
  }

  destroy(): void {
    this.buffers.destroy();
  }
}
