// The world's shadow on the ground, traced in scene space. Every view and frame that has the same geometry shares its
// rays, and so does the next job: only their weights follow the world.
import type { Quality } from '../../document/quality.js';
import { casterKeys } from '../../gpu-scene/cache-keys.js';
import type { GpuScene } from '../../gpu-scene/gpu-scene.js';
import type { Gpu } from '../../gpu/gpu.js';
import { fillTexture } from '../../gpu/texture-uploads.js';
import type { LoadContext } from '../../load-context.js';
import { halfFromFloat } from '../../math/half.js';
import { identityOf } from '../../math/identity.js';
import { JobError } from '../../problems.js';
import { RayScene } from '../../rays/ray-scene.js';
import type { View } from '../../view/view.js';
import type { World } from '../world.js';
import { groundGrid, type Grid } from './grid.js';
import type { Ground } from './ground.js';
import { contactPoints, traceSky, type SkySamples } from './sky-rays.js';
import { skyVisibility } from './sky-visibility.js';

/** A step of the grid need not be finer than this many pixels. */
const PIXELS_A_STEP = 3;
const FEWEST_STEPS = 64;
/** A point in a contact shadow gets at most this many times the rays of any other. */
const MOST_CONTACT_RAYS = 12;

export interface SkyShadow {
  grid: Grid;
  /** The share of the world's light that reaches each point of the grid, as two factors: past contact, and past the rest. */
  texture: GPUTexture;
}

export class GroundOcclusion {
  private readonly rays: RayScene;
  private last?: SkyShadow & { key: string };

  constructor(
    private readonly gpu: Gpu,
    private readonly context: LoadContext,
    private readonly surfaces: GpuScene,
    private readonly pause: () => Promise<void>,
  ) {
    this.rays = new RayScene(gpu, context);
  }

  /** Undefined, with a warning, for a scene that is too large to trace. */
  async measure(
    ground: Ground,
    world: World,
    views: View[],
    quality: Quality['ground'],
  ): Promise<SkyShadow | undefined> {
    try {
      return await this.shadowOn(ground, world, views, quality);
    } catch (error) {
      if (!(error instanceof JobError && error.code === 'limit-exceeded')) throw error;
      this.context.warn('ground-unshaded', "The scene has too many triangles for the world's shadow on the ground.");
      return undefined;
    }
  }

  destroy(): void {
    this.gpu.retire(this.last?.texture);
    this.rays.destroy();
  }

  private async shadowOn(ground: Ground, world: World, views: View[], quality: Quality['ground']): Promise<SkyShadow> {
    const { gpu, surfaces, rays } = this;
    const pixels = Math.max(views[0].width, views[0].height);
    const steps = Math.min(Math.max(pixels / PIXELS_A_STEP, FEWEST_STEPS), quality.steps);
    const grid = groundGrid(ground.subject, ground.box, views, steps);
    const request = { grid, height: ground.box.min[1], subject: ground.subject };
    const casters = casterKeys(surfaces)(surfaces.table.where(({ castsShadow }) => castsShadow));
    const layout = [grid.step, grid.axes.map(({ center, even }) => [center, even]), ground.box, ground.subject];
    const trace = async (): Promise<SkySamples[]> => {
      await rays.updateShapes(surfaces);
      const [columns, rows] = grid.axes.map(({ coordinates }) => coordinates.length);
      const all = new Uint32Array(columns * rows).map((_, point) => point);
      const first = await traceSky(rays, surfaces, { ...request, points: all, raysPerPoint: quality.rays }, this.pause);
      // The second round gets as many rays as the first.
      const points = contactPoints(first, columns);
      const raysPerPoint = Math.min(Math.floor(first.samples.length / points.length), MOST_CONTACT_RAYS * quality.rays);
      return [first, await traceSky(rays, surfaces, { ...request, points, raysPerPoint }, this.pause)];
    };
    const traced = await this.context.cache.get(`ground ${casters} ${quality.rays} ${JSON.stringify(layout)}`, trace, {
      bytes: (rounds) =>
        rounds.reduce((sum, { samples, shares }) => sum + samples.byteLength + 2 * shares.byteLength, 0),
      onProbation: true,
    });

    const key = `${identityOf(traced)} ${world.cacheKey} ${ground.softening}`;
    if (key === this.last?.key) return this.last;
    const factors = skyVisibility(grid, traced, world, ground.softening);
    const texels = new Uint16Array(2 * factors[0].length).map((_, i) => halfFromFloat(factors[i & 1][i >> 1]));
    const texture = gpu.device.createTexture({
      size: grid.axes.map(({ coordinates }) => coordinates.length),
      format: 'rg16float',
      usage: GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST,
    });
    fillTexture(gpu, texture, new Uint8Array(texels.buffer));
    gpu.retire(this.last?.texture);
    this.last = { key, grid, texture };
    return this.last;
  }
}
