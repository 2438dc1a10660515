// A depth texture of tiles, each redrawn only when what it shows has changed.
import type { Square } from '../atlas/quad-tree.js';
import type { GpuScene } from '../gpu-scene/gpu-scene.js';
import type { DrawOptions } from '../gpu-scene/mesh-pass.js';
import { shaderFeature } from '../gpu/feature.js';
import { FULLSCREEN, setViewport } from '../gpu/fullscreen.js';
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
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
  ) {}

  /** Brings the atlas up to date, and returns how many tiles that took. `pause` is awaited between passes. */
  async draw(surfaces: GpuScene, side: number, tiles: DepthTile[], pause?: () => Promise<void>): Promise<number> {
    const keyOfTile = ({ square, cacheKey }: DepthTile): string =>
      `${square.x} ${square.y} ${this.bothSides} ${cacheKey}`;
    const changed = tiles.filter((tile) => !this.drawn.has(keyOfTile(tile)));
    const texture = this.gpu.scratch.get(this.label, { size: [side, side], format: DEPTH_FORMAT });
    const wanted = texture === this.texture ? changed : tiles;
    this.texture = texture;
    this.drawn = new Set(tiles.map(keyOfTile));
    const clearAll = wanted.length === tiles.length;
    for (let first = 0; first < wanted.length; first += TILES_PER_PASS) {
      if (first > 0) await pause?.();
      this.drawPass(surfaces, wanted.slice(first, first + TILES_PER_PASS), clearAll && first === 0, !clearAll);
    }
    return wanted.length;
  }

  private drawPass(surfaces: GpuScene, tiles: DepthTile[], clearAll: boolean, clearEach: boolean): void {
    const pass = beginScenePass(this.gpu, { depth: this.texture! }, { depth: clearAll });
    const paint = surfaces.meshPass(pass, {
      technique: CASTER,
      targets: [],
      needs: 'depth',
      cullMode: this.bothSides ? 'none' : undefined,
      coarse: this.coarse,
    });
    for (const { square, view, casters } of tiles) {
      setViewport(pass, { x: square.x, y: square.y, width: square.side, height: square.side });
      if (clearEach) {
        pass.setPipeline(this.clearPipeline());
        pass.draw(3);
      }
      paint(view, casters);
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
