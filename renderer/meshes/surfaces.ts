// The scene's meshes on the GPU. Every pass that draws them does it here, bringing its own fragment stage.
import { BufferSet } from '../gpu/buffer-set.js';
import type { Gpu } from '../gpu/gpu.js';
import type { Program } from '../gpu/program.js';
import type { LoadContext } from '../load-context.js';
import type { Box } from '../math/box.js';
import { JobError } from '../problems.js';
import type { Camera } from '../scene/camera.js';
import type { Scene } from '../scene/scene.js';
import type { ShaderFeature } from '../shading/feature.js';
import { surfaceKind, type SurfaceKind } from '../shading/material-features.js';
import { Materials } from '../shading/materials.js';
import { cameraView, packView, VIEW, viewPlanes, type View } from '../view/view.js';
import { listDraws, type Draw } from './draw-list.js';
import { INSTANCE, InstanceTable, type Batch } from './instance-table.js';
import { detailChooser, MeshBuffers } from './mesh-buffers.js';
import { ALL_STREAMS, interleave, vertexLayout } from './vertex-layout.js';

export interface DrawOptions {
  /** Brings `fragmentMain`. */
  technique: ShaderFeature;
  /** `all` by default. A list must be in table order. */
  select?: 'all' | SurfaceKind | Uint32Array;
  targets: GPUColorTargetState[];
  sampleCount?: number;
  /**
   * For techniques that need only the shape. Materials that cover their whole surface are then left out, with `BARE`
   * defined, and with `depth` so is everything else (`DEPTH_ONLY`).
   */
  needs?: 'depth' | 'normals';
  /** Draws both sides, as light is blocked by both. */
  bothSides?: boolean;
  /** Draws far to near and leaves the depth buffer alone. */
  blended?: boolean;
  /** Allows coarse stand-ins that stray by `pixels`, for a pass with about this many views. */
  coarse?: { pixels: number; views: number };
}

/** What is set on a pass before a batch is drawn. */
interface BatchState {
  program: Program;
  pipeline: GPURenderPipeline;
  passGroup: GPUBindGroup;
  drawGroup?: GPUBindGroup;
  vertexBuffers: GPUBuffer[];
}

export const DEPTH_FORMAT = 'depth32float';
const TOPOLOGIES = { triangles: 'triangle-list', lines: 'line-list', points: 'point-list' } as const;
/** Pixels by which a shape's own coarser levels may stray in the picture. */
const INVISIBLE_ERROR = 0.08;
/** A stand-in costs about as much to make as this many draws of the whole mesh. */
const DRAWS_WORTH_A_STAND_IN = 6;

export class Surfaces {
  table = new InstanceTable([]);
  readonly materials: Materials;
  private readonly meshes: MeshBuffers;
  private readonly buffers: BufferSet;
  private revision = -1;
  private selections = new Map<string, Uint32Array>();

  constructor(
    private readonly gpu: Gpu,
    context: LoadContext,
  ) {
    this.materials = new Materials(gpu, context);
    this.meshes = new MeshBuffers(gpu, context.cache);
    this.buffers = new BufferSet(gpu);
  }

  get bounds(): Box {
    return this.table.bounds;
  }

  /** After this, shapes can be drawn. Whatever reads materials must first await `materials.ready`. */
  async update(scene: Scene, cameras: Camera[]): Promise<void> {
    if (scene.meshes.revision !== this.revision) {
      this.revision = scene.meshes.revision;
      this.table = new InstanceTable(scene.meshes.nodes);
      this.selections = new Map();
      this.checkInstanceCount();
      this.buffers.set('instances', this.table.packed);
    }
    const views = cameras.map((camera) => cameraView(camera, scene.job, this.bounds));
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

  draw(pass: GPURenderPassEncoder, view: View, options: DrawOptions): void {
    this.painter(pass, options)(view);
  }

  /** For many views in one pass. The function that it returns may be given instances that are already culled. */
  painter(pass: GPURenderPassEncoder, options: DrawOptions): (view: View, visible?: Uint32Array) => void {
    const { select = 'all', coarse } = options;
    const stateOf = memoize((batch: Batch) => {
      try {
        return this.stateOf(batch, options, passGroupOf);
      } catch (error) {
        // A pass that is left open would spoil the encoder for the next job.
        pass.end();
        throw error;
      }
    });
    const passGroupOf = memoize((program: Program) =>
      program.bindGroup('pass', { ...options.technique.resources, ...this.buffers.resources })!,
    );
    const viewGroupOf = memoize((buffer: GPUBuffer) =>
      memoize((program: Program) => program.bindGroup('view', { view: { buffer, size: VIEW.bytes } })!),
    );
    const chooserFor = memoize((batch: Batch) => {
      const worthIt = (coarse?.views ?? 0) * batch.count >= DRAWS_WORTH_A_STAND_IN;
      return detailChooser(batch.geometry, worthIt && isBare(batch, options));
    });
    const sort = options.blended ? 'furthest' : options.needs ? undefined : 'nearest';
    const order = { sort, tolerance: coarse?.pixels ?? INVISIBLE_ERROR, chooserFor } as const;
    const candidates = typeof select === 'string' ? this.instancesOf(select) : select;

    return (view, visible = this.table.cull(viewPlanes(view), candidates)) => {
      if (visible.length === 0) return;
      const draws = listDraws(this.table, view, visible, order);
      const uniforms = this.gpu.stream.push(new Uint8Array(packView(view)));
      const instances = this.gpu.stream.push(joinInstances(draws, visible.length), 4);
      pass.setVertexBuffer(0, instances.buffer, instances.offset, instances.size);
      let last: BatchState | undefined;
      let firstInstance = 0;
      for (const { batch, level, instances } of draws) {
        const state = stateOf(batch);
        if (state.pipeline !== last?.pipeline) pass.setPipeline(state.pipeline);
        if (state.program !== last?.program) {
          pass.setBindGroup(0, state.passGroup);
          pass.setBindGroup(1, viewGroupOf(uniforms.buffer)(state.program), [uniforms.offset]);
        }
        if (state.drawGroup && state.drawGroup !== last?.drawGroup) pass.setBindGroup(2, state.drawGroup);
        state.vertexBuffers.forEach((buffer, slot) => {
          if (buffer !== last?.vertexBuffers[slot]) pass.setVertexBuffer(slot + 1, buffer);
        });
        const indices = this.meshes.indices(batch.geometry, level);
        pass.setIndexBuffer(indices.buffer, 'uint32');
        if (indices.count > 0) pass.drawIndexed(indices.count, instances.length, 0, 0, firstInstance);
        this.gpu.counters.drawCalls++;
        this.gpu.counters.trianglesDrawn += Math.floor(indices.count / 3) * instances.length;
        firstInstance += instances.length;
        last = state;
      }
    };
  }

  destroy(): void {
    for (const part of [this.materials, this.meshes, this.buffers]) part.destroy();
  }

  private stateOf(batch: Batch, options: DrawOptions, passGroupOf: (program: Program) => GPUBindGroup): BatchState {
    const { geometry } = batch;
    const { technique, targets, sampleCount } = options;
    const material = isBare(batch, options) ? undefined : this.materials.bindingOf(batch.material);
    const depthOnly = !material && options.needs === 'depth';
    const custom = material?.graph?.geometryAttributes ?? [];
    const wanted = material ? ALL_STREAMS : ALL_STREAMS.slice(0, depthOnly ? 1 : 2);
    const layout = vertexLayout(geometry, wanted, custom.length);
    const program = this.gpu.programs.get(`${technique.key}|${layout.key}|${material?.key ?? depthOnly}`, (shader) => {
      shader.define('BARE', !material).define('DEPTH_ONLY', depthOnly);
      for (const part of [layout, technique, material]) part?.addTo(shader);
    });

    const cullMode = options.bothSides || batch.material.doubleSided ? 'none' : 'back';
    const frontFace = batch.mirrored && !(depthOnly && cullMode === 'none') ? 'cw' : 'ccw';
    const pipeline = program.renderPipeline({
      targets,
      sampleCount,
      buffers: layout.buffers,
      primitive: { topology: TOPOLOGIES[geometry.topology], cullMode, frontFace },
      depthStencil: { format: DEPTH_FORMAT, depthCompare: 'greater-equal', depthWriteEnabled: !options.blended },
    });

    const vertexBuffers = layout.streams.map((name) => this.meshes.vertices(geometry, name, () => geometry[name]!));
    if (custom.length > 0) {
      const values = (): Float32Array =>
        interleave(custom.map((name) => material!.graph!.vertexValues(geometry, name)));
      vertexBuffers.push(this.meshes.vertices(geometry, JSON.stringify(custom), values));
    }
    return {
      program,
      pipeline,
      passGroup: passGroupOf(program),
      drawGroup: material?.groupFor(program),
      vertexBuffers,
    };
  }

  private checkInstanceCount(): void {
    const most = Math.floor(this.gpu.device.limits.maxStorageBufferBindingSize / INSTANCE.bytes);
    if (this.table.count <= most) return;
    const message = `The scene has ${this.table.count} mesh instances, and this device holds at most ${most}.`;
    throw new JobError('limit-exceeded', message);
  }
}

const isBare = ({ material }: Batch, { needs }: DrawOptions): boolean =>
  Boolean(needs) && material.alphaMode === 'opaque' && surfaceKind(material) === 'opaque';

function joinInstances(draws: Draw[], count: number): Uint32Array {
  const joined = new Uint32Array(count);
  let at = 0;
  for (const { instances } of draws) joined.set(instances, (at += instances.length) - instances.length);
  return joined;
}

function memoize<K, V>(compute: (key: K) => V): (key: K) => V {
  const known = new Map<K, V>();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key)!;
  };
}
