// The scene's meshes on the GPU: a table of instances, their vertex and index buffers, and their materials.
//
// Every pass that draws meshes goes through `draw` with a fragment stage of its own. Instances are culled on the CPU and
// drawn in batches of one geometry and material. Passes that need only a rough shape take levels of detail, which are
// made on demand (simplify.ts). A pass costs one draw call for each batch and level that it sees.
import { BufferSet } from '../gpu/buffer-set.js';
import type { Gpu } from '../gpu/gpu.js';
import { pinholeViews } from '../lens/pinholes.js';
import type { LoadContext } from '../load-context.js';
import type { Box } from '../math/box.js';
import { identityOf } from '../math/identity.js';
import { JobError } from '../problems.js';
import { trimRasterizer } from '../raster/depth-rasterizer.js';
import type { Camera } from '../scene/camera.js';
import type { Scene } from '../scene/scene.js';
import { surfaceKind, type SurfaceKind } from '../shading/material-features.js';
import { viewPlanes, type View } from '../view/view.js';
import { appearanceKeys, type Keyed, type Region } from './cache-keys.js';
import { layeredPieces } from './depth-layers.js';
import { listDraws } from './draw-list.js';
import { INSTANCE, InstanceTable, type Batch } from './instance-table.js';
import { warnOfUnsizedPoints } from './lines-and-points.js';
import { Materials } from './materials.js';
import { MeshBuffers } from './mesh-buffers.js';
import { createMeshPass, drawOrder, type DrawOptions, type MeshPass, type ShapeOptions } from './mesh-pass.js';
import { OcclusionCuller, rasterizesOnCpu, type VisibleParts } from './occlusion-culling.js';
import type { Sidedness } from './sides.js';

interface Selection {
  /** A kind of surface, or a list of instances in table order. */
  select?: 'all' | SurfaceKind | Uint32Array;
}

export class GpuScene implements Keyed {
  table = new InstanceTable([], []);
  readonly materials: Materials;
  private readonly meshes: MeshBuffers;
  private readonly buffers: BufferSet;
  private revision = -1;
  private selections = new Map<string, Uint32Array>();

  constructor(
    private readonly gpu: Gpu,
    private readonly context: LoadContext,
  ) {
    this.materials = new Materials(gpu, context);
    this.meshes = new MeshBuffers(gpu, context.cache);
    this.buffers = new BufferSet(gpu);
  }

  get bounds(): Box {
    return this.table.bounds;
  }

  /** It holds once `materials.ready` has settled. */
  get cacheKey(): string {
    const materials = new Set(this.table.batches.map(({ material }) => material));
    return [
      identityOf(this.table),
      ...[...materials].map((each) => this.materials.cacheKeyOf(each, 'cacheKey')),
    ].join();
  }

  /** The world's shadow is fitted to the bounds of all meshes, so they count wherever the sky shines. */
  cacheKeyIn({ instances, skyLit }: Region): unknown {
    return [appearanceKeys(this)(instances), skyLit && this.bounds];
  }

  /** After this, solid shapes can be drawn. Whatever reads materials must first await `materials.ready`. */
  async update(scene: Scene, cameras: Camera[]): Promise<void> {
    if (scene.meshes.revision !== this.revision) {
      this.revision = scene.meshes.revision;
      const { nodes } = scene.meshes;
      this.table = new InstanceTable(nodes, await layeredPieces(nodes, this.context.cache));
      this.selections = new Map();
      this.checkInstanceCount();
      warnOfUnsizedPoints(nodes, this.context.warn);
      this.buffers.set('instances', this.table.packed);
    }
    const views = pinholeViews(cameras, scene.job, this.bounds);
    await Promise.all([
      this.materials.update(scene, this.table, views, cameras[0]),
      this.meshes.update(new Set(this.table.batches.map(({ geometry }) => geometry))),
    ]);
  }

  instancesOf(kind: 'all' | SurfaceKind): Uint32Array {
    if (kind === 'all') return this.table.all;
    if (!this.selections.has(kind))
      this.selections.set(
        kind,
        this.table.where((b) => surfaceKind(b.material) === kind),
      );
    return this.selections.get(kind)!;
  }

  /**
   * The surfaces on which the world's shadow and bounce light are measured: all but glass and lines. Draw them with
   * `MOSTLY_SOLID_PARTS` defined.
   */
  get occluders(): Uint32Array {
    const wanted = ({ geometry, material }: Batch): boolean =>
      geometry.topology !== 'lines' && surfaceKind(material) !== 'transmissive';
    if (!this.selections.has('occluders')) this.selections.set('occluders', this.table.where(wanted));
    return this.selections.get('occluders')!;
  }

  draw(pass: GPURenderPassEncoder, view: View, options: DrawOptions & Selection & { visible?: VisibleParts }): void {
    this.meshPass(pass, options)(view, this.within(view, options), options.visible);
  }

  /** What a pass with these options shows, on an adapter where finding that out pays. */
  visibleParts(view: View, options: ShapeOptions & Selection): VisibleParts | undefined {
    const instances = this.within(view, options);
    const culler = this.occlusionCuller(instances, options);
    if (!culler) return undefined;
    const draws = listDraws(this.table, view, instances, drawOrder(options));
    culler.drawSolids(view, options.sampleCount ?? 1, draws);
    return culler.visibleParts(draws);
  }

  /** For any number of views of these instances, if it pays. It ends the use of any before it. */
  occlusionCuller(instances: Uint32Array, sidedness: Sidedness): OcclusionCuller | undefined {
    const { gpu, table, meshes } = this;
    return rasterizesOnCpu(gpu, table, instances) ? new OcclusionCuller(gpu, table, meshes, sidedness) : undefined;
  }

  meshPass(pass: GPURenderPassEncoder, options: DrawOptions): MeshPass {
    const { gpu, table, materials, meshes, buffers } = this;
    return createMeshPass(
      { gpu, table, materials, meshes, instances: buffers.resources.instances as GPUBuffer },
      pass,
      options,
    );
  }

  destroy(): void {
    for (const part of [this.materials, this.meshes, this.buffers]) part.destroy();
    trimRasterizer(this.gpu);
  }

  private within(view: View, { select = 'all' }: Selection): Uint32Array {
    return this.table.cull(viewPlanes(view), typeof select === 'string' ? this.instancesOf(select) : select);
  }

  private checkInstanceCount(): void {
    const most = Math.floor(this.gpu.device.limits.maxStorageBufferBindingSize / INSTANCE.bytes);
    if (this.table.count <= most) return;
    const message = `The scene has ${this.table.count} mesh instances, and this device holds at most ${most}.`;
    throw new JobError('limit-exceeded', message);
  }
}
