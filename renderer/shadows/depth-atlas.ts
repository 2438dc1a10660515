// A depth texture of tiles, each redrawn only when what it shows has changed.
import type { Square } from '../atlas/quad-tree.js';
import { listDraws } from '../gpu-scene/draw-list.js';
import type { GpuScene } from '../gpu-scene/gpu-scene.js';
import { drawOrder, type DrawOptions, type ShapeOptions } from '../gpu-scene/mesh-pass.js';
import type { OcclusionCuller, VisibleParts } from '../gpu-scene/occlusion-culling.js';
import { shaderFeature } from '../gpu/feature.js';
import { FULLSCREEN, setViewport } from '../gpu/fullscreen.js';
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { fillTexture } from '../gpu/texture-uploads.js';
import { isSolid } from '../shading/material-features.js';
import { beginScenePass, DEPTH_FORMAT } from '../view/scene-pass.js';
import type { View } from '../view/view.js';
import { windowSize, type Lens, type Window } from './window.js';

export interface DepthTile {
  square: Square;
  view: View;
  casters: Uint32Array;
  /** Equal only if the tile would come out the same. */
  cacheKey: string;
}

const CASTER = shaderFeature('caster', {
  code: [wgsl(import.meta.url, 'caster.wgsl')],
  flags: { PARTIAL_COVERAGE: true },
});
/** Empty texels around a window, so that no filter reads a neighbouring tile. */
const BORDER = 2;
/** Keeps a command buffer short enough for a GPU's watchdog, and for a stop to be noticed. */
const TILES_PER_PASS = 512;
const NONE: Uint32Array = new Uint32Array();

/** The view that fits a window into a tile. */
export function tileView({ pose, perspective }: Lens, window: Window, side: number, near: number, far: number): View {
  const [width, height] = windowSize(window);
  // A sliver of a window would otherwise get texels that are thinner than float32 can tell apart.
  const least = Math.max(width, height, 1e-9) / 16;
  const [fx, fy] = [width, height].map((extent) => (side - 2 * BORDER) / Math.max(extent, least));
  const [cx, cy] = [side / 2 - (fx * (window[0] + window[2])) / 2, side / 2 - (fy * (window[1] + window[3])) / 2];
  return { ...pose, perspective, width: side, height: side, fx, fy, cx, cy, near, far };
}

export class DepthAtlas {
  texture?: GPUTexture;
  /** Whether the back of a single-sided surface blocks light too. */
  bothSides = true;
  private drawn = new Set<string>();

  constructor(
    private readonly gpu: Gpu,
    private readonly label: string,
    public coarse: DrawOptions['coarse'],
    /** For small orthographic tiles that change together. Their solid casters may then be drawn on the CPU. */
    private readonly small = false,
  ) {}

  /** Brings the atlas up to date, and returns how many tiles that took. `pause` is awaited between passes. */
  async draw(surfaces: GpuScene, side: number, tiles: DepthTile[], pause?: () => Promise<void>): Promise<number> {
    const keyOfTile = ({ square, cacheKey }: DepthTile): string =>
      `${square.x} ${square.y} ${this.bothSides} ${cacheKey}`;
    const changed = tiles.filter((tile) => !this.drawn.has(keyOfTile(tile)));
    const most = tiles.reduce((list, { casters }) => (casters.length > list.length ? casters : list), NONE);
    const culler = this.small ? surfaces.occlusionCuller(most, this.shapes) : undefined;
    // No other format of depth can be uploaded.
    const format = culler ? 'depth16unorm' : DEPTH_FORMAT;
    const texture = this.gpu.scratch.get(this.label, { size: [side, side], format });
    const wanted = texture === this.texture ? changed : tiles;
    this.texture = texture;
    this.drawn = new Set(tiles.map(keyOfTile));
    if (culler && wanted.length > 0) return this.drawOnCpu(surfaces, culler, tiles);
    const clearAll = wanted.length === tiles.length;
    for (let first = 0; first < wanted.length; first += TILES_PER_PASS) {
      if (first > 0) await pause?.();
      this.drawPass(surfaces, wanted.slice(first, first + TILES_PER_PASS), clearAll && first === 0, !clearAll);
    }
    return wanted.length;
  }

  private get shapes(): ShapeOptions {
    return { needs: 'depth', cullMode: this.bothSides ? 'none' : undefined, coarse: this.coarse };
  }

  /** What has holes needs its material, so the device then draws what shows of that. */
  private drawOnCpu(surfaces: GpuScene, culler: OcclusionCuller, tiles: DepthTile[]): number {
    const { width, height } = this.texture!;
    const atlas = culler.rasterizer.atlas(2 * width, height);
    const order = drawOrder(this.shapes);
    const rest = tiles.flatMap((tile) => {
      const draws = listDraws(surfaces.table, tile.view, tile.casters, order);
      culler.drawSolids(tile.view, 1, draws);
      atlas.store(tile.square.x, tile.square.y);
      const holed = draws.filter(({ batch }) => !isSolid(batch.material));
      return holed.length > 0 ? { ...tile, visible: culler.visibleParts(holed) } : [];
    });
    fillTexture(this.gpu, this.texture!, atlas.texels());
    if (rest.length > 0) this.drawPass(surfaces, rest, false, false);
    return tiles.length;
  }

  private drawPass(
    surfaces: GpuScene,
    tiles: (DepthTile & { visible?: VisibleParts })[],
    clearAll: boolean,
    clearEach: boolean,
  ): void {
    const pass = beginScenePass(this.gpu, { depth: this.texture! }, { depth: clearAll });
    const depthFormat = this.texture!.format;
    const paint = surfaces.meshPass(pass, { ...this.shapes, technique: CASTER, targets: [], depthFormat });
    for (const { square, view, casters, visible } of tiles) {
      setViewport(pass, { x: square.x, y: square.y, width: square.side, height: square.side });
      if (clearEach) {
        pass.setPipeline(this.clearPipeline());
        pass.draw(3);
      }
      paint(view, visible?.among(casters) ?? casters, visible);
    }
    pass.end();
  }

  private clearPipeline(): GPURenderPipeline {
    const depthStencil = { format: DEPTH_FORMAT, depthCompare: 'always', depthWriteEnabled: true } as const;
    return this.gpu.programs
      .get('clear depth', (s) => s.include(FULLSCREEN))
      .renderPipeline({ targets: [], depthStencil });
  }
}
