// Records the draws of meshes. Every pass does it here, bringing its own fragment stage.
import { memoize } from '../cache/memoize.js';
import { shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import type { Gpu } from '../gpu/gpu.js';
import type { Program } from '../gpu/program.js';
import type { Material } from '../scene/material.js';
import { isSolid } from '../shading/material-features.js';
import { DEPTH_FORMAT } from '../view/scene-pass.js';
import { packView, VIEW, type View } from '../view/view.js';
import { listDraws, type Draw, type DrawOrder } from './draw-list.js';
import type { Batch, InstanceTable } from './instance-table.js';
import { drawnVertices } from './lines-and-points.js';
import type { MaterialBinding, Materials } from './materials.js';
import { DEFAULT_VERTICES, detailChooser, type MeshBuffers } from './mesh-buffers.js';
import type { VisibleParts } from './occlusion-culling.js';
import { BIAS_STEP, sidesOf, type Sidedness } from './sides.js';
import { ALL_STREAMS, interleave, vertexLayout, type StreamName } from './vertex-layout.js';

export interface MeshPassSource {
  gpu: Gpu;
  table: InstanceTable;
  /** The table, packed. */
  instances: GPUBuffer;
  materials: Materials;
  meshes: MeshBuffers;
}

/** Draws instances that are within the view, given in table order. With `visible`, only what shows of them. */
export type MeshPass = (view: View, instances: Uint32Array, visible?: VisibleParts) => void;

export interface DrawOptions extends Sidedness {
  /** Brings `fragmentMain`. */
  technique: ShaderFeature;
  targets: GPUColorTargetState[];
  sampleCount?: number;
  /**
   * For techniques that need only the shape. Materials that cover their whole surface are then left out, with `BARE`
   * defined, and with `depth` so is everything else (`DEPTH_ONLY`).
   */
  needs?: 'depth' | 'normals';
  /** Which materials count as covering their whole surface, if not just the solid ones. */
  isWhole?(material: Material): boolean;
  /** By default that of scene passes. */
  depthFormat?: GPUTextureFormat;
  /** Draws far to near and leaves the depth buffer alone. */
  blended?: boolean;
  /**
   * Allows coarse levels of detail that stray by `pixels`, for a pass with about this many views. With `pixelSize`, in
   * metres, every view takes the same level, and no other has to be made.
   */
  coarse?: { pixels: number; views: number; pixelSize?: number };
}

/** The technique for the depth of solid surfaces, which needs no fragment stage. */
export const SHAPE_ONLY = shaderFeature('shape only', { code: [] });

/** What is set on a pass before a batch is drawn. */
interface BatchState {
  program: Program;
  /** Two, where front and back faces differ in their depth bias. */
  pipelines: GPURenderPipeline[];
  passGroup: GPUBindGroup;
  drawGroup?: GPUBindGroup;
  vertexBuffers: GPUBuffer[];
}

/** Pixels by which a shape's own coarser levels may stray in the picture. */
const INVISIBLE_ERROR = 0.08;
/** A level of detail costs about as much to make as this many draws of the whole mesh. */
const DRAWS_WORTH_A_LEVEL = 6;

/** The options that decide which triangles a pass draws. */
export type ShapeOptions = Omit<DrawOptions, 'technique' | 'targets'>;

export function drawOrder(options: ShapeOptions): DrawOrder {
  const { coarse } = options;
  return {
    sort: options.blended ? 'furthest' : options.needs ? undefined : 'nearest',
    tolerance: coarse?.pixels ?? INVISIBLE_ERROR,
    pixelSize: coarse?.pixelSize,
    chooserFor: memoize((batch: Batch) => {
      const worthIt = (coarse?.views ?? 0) * batch.count >= DRAWS_WORTH_A_LEVEL;
      return detailChooser(batch.geometry, worthIt && isBare(batch, options));
    }),
  };
}

/** One mesh pass serves any number of views in its pass. */
export function createMeshPass(source: MeshPassSource, pass: GPURenderPassEncoder, options: DrawOptions): MeshPass {
  const { gpu, table, meshes } = source;
  const stateOf = memoize((batch: Batch) => {
    try {
      return batchState(source, batch, options, passGroupOf);
    } catch (error) {
      // A pass that is left open would spoil the encoder for the next job.
      pass.end();
      throw error;
    }
  });
  const passGroupOf = memoize((program: Program) =>
    program.bindGroup('pass', { ...options.technique.resources, instances: source.instances })!,
  );
  const viewGroupOf = memoize((buffer: GPUBuffer) =>
    memoize((program: Program) => program.bindGroup('view', { view: { buffer, size: VIEW.bytes } })!),
  );
  const order = drawOrder(options);

  return (view, within, visible) => {
    const whole = listDraws(table, view, within, order);
    const draws = visible?.narrow(whole) ?? whole;
    if (draws.length === 0) return;
    const uniforms = gpu.stream.push(new Uint8Array(packView(view)));
    const instances = gpu.stream.push(joinInstances(draws), 4);
    pass.setVertexBuffer(0, instances.buffer, instances.offset, instances.size);
    let last: BatchState | undefined;
    let lastPipeline: GPURenderPipeline | undefined;
    let firstInstance = 0;
    for (const { batch, level, instances, indices: part } of draws) {
      const state = stateOf(batch);
      if (state.program !== last?.program) {
        pass.setBindGroup(0, state.passGroup);
        pass.setBindGroup(1, viewGroupOf(uniforms.buffer)(state.program), [uniforms.offset]);
      }
      if (state.drawGroup && state.drawGroup !== last?.drawGroup) pass.setBindGroup(2, state.drawGroup);
      state.vertexBuffers.forEach((buffer, slot) => {
        if (buffer !== last?.vertexBuffers[slot]) pass.setVertexBuffer(slot + 1, buffer);
      });
      const indices = part
        ? { ...gpu.stream.push(part, 4), count: part.length }
        : meshes.indices(batch.geometry, level);
      pass.setIndexBuffer(indices.buffer, 'uint32', indices.offset);
      for (const pipeline of indices.count > 0 ? state.pipelines : []) {
        if (pipeline !== lastPipeline) pass.setPipeline((lastPipeline = pipeline));
        pass.drawIndexed(indices.count, instances.length, 0, 0, firstInstance);
      }
      gpu.counters.drawCalls++;
      gpu.counters.trianglesDrawn += Math.floor(indices.count / 3) * instances.length;
      firstInstance += instances.length;
      last = state;
    }
  };
}

interface Shading extends Pick<BatchState, 'program' | 'pipelines'> {
  material?: MaterialBinding;
  layout: ReturnType<typeof vertexLayout>;
}

/**
 * A general shader reads every vertex stream, so that it serves any mesh. A batch with very many vertices gains more
 * from a shader of its own than that takes to compile, and a material with expressions has its own in any case.
 */
const takesGeneralShader = ({ geometry, material, count }: Batch): boolean =>
  !material.expressions && count * drawnVertices(geometry) <= DEFAULT_VERTICES;

/** The pipeline that draws a batch, made if it is new. */
export function shadingOf(
  { gpu, materials }: Pick<MeshPassSource, 'gpu' | 'materials'>,
  batch: Batch,
  options: DrawOptions,
): Shading {
  const { geometry } = batch;
  const { technique, targets, sampleCount } = options;
  const general = takesGeneralShader(batch);
  const whole = isBare(batch, options) ? undefined : materials.bindingOf(batch.material, general ? 'general' : 'exact');
  const depthOnly = !whole && options.needs === 'depth';
  const custom = whole?.graph?.geometryAttributes ?? [];
  const wanted = whole ? ALL_STREAMS : ALL_STREAMS.slice(0, depthOnly ? 1 : 2);
  // Lines and points are lit in another way if they have no normals.
  const filledIn = (name: StreamName): boolean => general && (name !== 'normals' || geometry.topology === 'triangles');
  const streams = wanted.filter((name) => geometry[name] || filledIn(name));
  const layout = vertexLayout(geometry, streams, custom.length);
  const programOf = (material?: MaterialBinding): Program =>
    gpu.programs.get(`${technique.key}|${layout.key}|${material?.key ?? depthOnly}|${general}`, (shader) => {
      shader.define('BARE', !material).define('DEPTH_ONLY', depthOnly).define('GENERAL', general);
      for (const part of [layout, technique, material]) part?.addTo(shader);
    });
  const [material, program] = whole ? materials.fit(batch.material, general, programOf) : [undefined, programOf()];

  const pipelines = sidesOf(batch, options).map(({ cullMode, bias }) => {
    const frontFace = batch.mirrored && !(depthOnly && cullMode === 'none') ? 'cw' : 'ccw';
    return program.renderPipeline({
      targets,
      sampleCount,
      buffers: layout.buffers,
      primitive: { topology: layout.topology, cullMode, frontFace },
      depthStencil: {
        format: options.depthFormat ?? DEPTH_FORMAT,
        depthCompare: 'greater-equal',
        depthWriteEnabled: !options.blended,
        ...(bias > 0 && { depthBias: bias * BIAS_STEP.ulps, depthBiasSlopeScale: bias * BIAS_STEP.pixels }),
      },
    });
  });
  return { program, pipelines, material, layout };
}

function batchState(
  source: MeshPassSource,
  batch: Batch,
  options: DrawOptions,
  passGroupOf: (program: Program) => GPUBindGroup,
): BatchState {
  const { meshes } = source;
  const { geometry } = batch;
  const { program, pipelines, material, layout } = shadingOf(source, batch, options);
  const custom = material?.graph?.geometryAttributes ?? [];
  const vertexBuffers = layout.streams.map((name) => meshes.stream(geometry, name));
  if (layout.otherEnds) vertexBuffers.push(meshes.otherEnds(geometry));
  if (custom.length > 0) {
    const values = (): Float32Array => interleave(custom.map((name) => material!.graph!.vertexValues(geometry, name)));
    vertexBuffers.push(meshes.vertices(geometry, JSON.stringify(custom), values));
  }
  return {
    program,
    pipelines,
    passGroup: passGroupOf(program),
    drawGroup: material?.groupFor(program),
    vertexBuffers,
  };
}

const isBare = ({ material }: Batch, { needs, isWhole = isSolid }: ShapeOptions): boolean =>
  Boolean(needs) && isWhole(material);

function joinInstances(draws: Draw[]): Uint32Array {
  const joined = new Uint32Array(draws.reduce((sum, { instances }) => sum + instances.length, 0));
  let at = 0;
  for (const { instances } of draws) joined.set(instances, (at += instances.length) - instances.length);
  return joined;
}
