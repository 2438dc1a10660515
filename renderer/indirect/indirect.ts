// Bounce light, mirror images and refraction, by rays. Direct light stays with the raster pass and the shadow atlases,
// which have no noise, and the surfaces' shaders read the rest from layers that are traced before they are drawn:
//
//   irradiance-cache.ts  all diffuse bounces, coarsely, in scene space; shared by the views of a moment
//   gather.ts            one more diffuse bounce from what a view shows, at a reduced resolution (Ward et al. 1988)
//   specular.ts          paths through mirrors and glass, for the pixels that show them
//   fog.ts               the light that reaches the volumes in view
//
// At `standard` a picture takes about two and a half million rays whatever its size, and more for each smooth pixel.
import type { Quality } from '../document/quality.js';
import type { GpuScene } from '../gpu-scene/gpu-scene.js';
import type { Gpu } from '../gpu/gpu.js';
import type { LoadContext } from '../load-context.js';
import { RayScene } from '../rays/ray-scene.js';
import type { View } from '../view/view.js';
import { Emitters } from './emitters.js';
import { isEnclosed } from './enclosure.js';
import { IrradianceCache } from './irradiance-cache.js';
import type { Sources } from './kernels.js';
import { TracedPicture, type PictureSettings } from './traced-picture.js';
import { groupViews, nearestView } from './view-groups.js';
import { mayBeEnclosed } from './wanted.js';
import { Wavefront } from './wavefront.js';

/** The light and the views of one moment. */
export interface LitScene extends Omit<Sources, 'emitters'> {
  /** Changes whenever the light in the scene does. */
  cacheKey: string;
  views: View[];
  quality: Quality['indirect'];
}

/** For a scene that changes from sample to sample, where each sample has a cache of its own. */
const LEAST_PATHS = 2 ** 13;

export class Indirect {
  private readonly rays: RayScene;
  private readonly wavefront: Wavefront;
  private tracedTable?: GpuScene['table'];
  private emitters?: Emitters;
  /** What the views of one moment share. The caches are by group of views, and are `whole` if they got all their paths. */
  private shared?: { key: string; whole: boolean; groups: number[]; caches: Map<number, IrradianceCache> };

  /** @param pause Waits for the device, and throws if the job is to stop. */
  constructor(
    private readonly gpu: Gpu,
    context: LoadContext,
    private readonly surfaces: GpuScene,
    pause: () => Promise<void>,
  ) {
    this.rays = new RayScene(gpu, context);
    this.wavefront = new Wavefront(gpu, context.cache, this.rays, pause);
  }

  async encloses(view: View): Promise<boolean> {
    await this.updateGeometry();
    return isEnclosed(this.wavefront, view);
  }

  /** Brings the cache up to the moment, and starts on one camera's picture. */
  async picture(scene: LitScene, settings: PictureSettings): Promise<TracedPicture> {
    await this.updateGeometry();
    const { wavefront } = this;
    const sources = { ...scene, emitters: this.emitters! };
    const cache = await this.cacheFor(scene, sources, settings);
    return new TracedPicture({ wavefront, sources, cache }, this.surfaces.table, settings);
  }

  destroy(): void {
    this.dropCaches();
    for (const part of [this.wavefront, this.rays, this.emitters]) part?.destroy();
  }

  private async cacheFor(
    { cacheKey, views, quality }: LitScene,
    sources: Sources,
    { view, seed, copies }: PictureSettings,
  ): Promise<IrradianceCache> {
    const key = JSON.stringify([cacheKey, views]);
    const whole = seed === 0;
    if (key !== this.shared?.key || (whole && !this.shared.whole)) {
      this.dropCaches();
      const apart = views.length > 1 && views.some((each) => mayBeEnclosed(each, this.surfaces.table));
      this.shared = {
        key,
        whole,
        groups: apart ? await groupViews(this.wavefront, views) : views.map(() => 0),
        caches: new Map(),
      };
    }
    const { groups, caches } = this.shared;
    const group = groups[nearestView(views, view)];
    if (!caches.has(group)) {
      const paths = this.shared.whole ? quality.cachePaths : Math.max(quality.cachePaths / copies, LEAST_PATHS);
      const members = views.filter((_, index) => groups[index] === group);
      caches.set(group, await IrradianceCache.build(this.wavefront, sources, members, paths, seed));
      this.gpu.counters.irradianceCachesBuilt++;
    }
    return caches.get(group)!;
  }

  private dropCaches(): void {
    for (const cache of this.shared?.caches.values() ?? []) cache.destroy();
    this.shared = undefined;
  }

  private async updateGeometry(): Promise<void> {
    const { table } = this.surfaces;
    await this.rays.update(this.surfaces);
    if (table === this.tracedTable) return;
    this.emitters?.destroy();
    this.emitters = new Emitters(this.gpu, table.nodes);
    await this.wavefront.start();
    this.tracedTable = table;
  }
}
