// Ray queries: a compute pass writes rays, `trace` finds what they hit, and later passes read the hits.
//
// Rays go through a four-wide bounding volume hierarchy with a watertight triangle test (Woop, Benthin and Wald 2013).
// Most instances are flattened into one tree; geometry that is repeated too often for that has a tree of its own, under
// a tree of instances. WebAssembly builds the trees. A GPU traverses them in WGSL. A software adapter runs that several
// times slower than SIMD code on the same cores, so there the WebAssembly kernel traverses them too.
//
// Nothing is built before the first `update`. A triangle then takes about 100 bytes beside its vertices.
import type { GpuScene } from '../gpu-scene/gpu-scene.js';
import type { InstanceTable } from '../gpu-scene/instance-table.js';
import { shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import type { Gpu } from '../gpu/gpu.js';
import type { LoadContext } from '../load-context.js';
import { GeometryBlock, isTraced } from './geometry-block.js';
import { packHitValues } from './hit-values.js';
import { kernelTracer, traceInKernel } from './kernel-tracer.js';
import { Kernel } from './kernel.js';
import * as L from './layout.js';
import { evaluateMaterials, type MaterialPassSource } from './material-pass.js';
import { readBuffer, warmBuffer } from './ray-buffers.js';
import { loadRayMaterial } from './ray-materials.js';
import { HIT_CODE, MOST_RAYS } from './ray.js';
import { shaderTracer } from './shader-tracer.js';
import { uploadBlock, type TraceCall, type Tracer } from './tracer.js';
import { Trees } from './trees.js';

/** From this angle in radians, a ray's cone is too wide to show normal maps and the like. */
const WIDE_SPREAD = 0.1;
/** A ray stops at a surface that an expression cuts away if it has passed this many such surfaces already. */
const MOST_CUTS = 32;

/** The same memory as floats and as words. It is only lent. */
type RecordAccess = (floats: Float32Array, words: Uint32Array) => void;

/** What the first `update` makes. */
interface Parts extends ReturnType<typeof Kernel.acquire> {
  trees: Trees;
  tracer: Tracer;
  anyCut: GPUBuffer;
}

export class RayScene {
  private parts?: Parts;
  private table?: InstanceTable;
  private source!: MaterialPassSource;
  private values!: Uint8Array;
  private readonly uploads = new Map<string, GPUBuffer>();

  constructor(
    private readonly gpu: Gpu,
    private readonly context: LoadContext,
    private readonly traversal: 'kernel' | 'shader' = gpu.adapter.software ? 'kernel' : 'shader',
  ) {}

  /** Builds on first use, refits what has moved, and does nothing if nothing has changed. `surfaces` is up to date. */
  async update(surfaces: GpuScene): Promise<void> {
    await this.updateShapes(surfaces);
    await surfaces.materials.ready;
  }

  /** Enough for `traceFromCpu`. It does not wait for textures. */
  async updateShapes(surfaces: GpuScene): Promise<void> {
    const { gpu, context } = this;
    const { table } = surfaces;
    if (table === this.table) return;
    const { trees, anyCut } = (this.parts ??= this.createParts());
    const batches = table.batches.filter(isTraced);
    const used = [...new Set(batches.map(({ material }) => material))];
    const loading = Promise.all(used.map((material) => loadRayMaterial(context, material)));
    // A material's binding holds the textures that are there when it is first asked for.
    const [materials] = await Promise.all([loading, surfaces.materials.readyFor((each) => !!each.expressions)]);
    const colored = new Set(batches.filter(({ geometry }) => geometry.colors).map(({ material }) => material));
    this.dropUploads();
    await trees.update(table, new GeometryBlock(surfaces, materials));
    const geometry = (): GPUBuffer => this.uploaded('geometry');
    this.source = { gpu, bindings: surfaces.materials, materials, colored, geometry, anyCut };
    this.values = packHitValues(used);
    this.table = table;
  }

  /**
   * Traces up to `MOST_RAYS`, and may submit. The result declares `hitAt(index)`, and is valid until the device's next trace.
   * @param rays An array of `Ray` with the usages STORAGE and COPY_SRC, as the commands recorded so far leave it.
   * @param options.spread The angle of each ray's cone in radians, which chooses the levels of textures.
   */
  async trace(rays: GPUBuffer, count: number, { spread }: { spread: number }): Promise<ShaderFeature> {
    if (count > MOST_RAYS) throw new RangeError(`One call traces at most ${MOST_RAYS} rays, not ${count}.`);
    const { gpu, source, values } = this;
    const { cache } = this.context;
    const bytes = count * (L.HIT_BYTES + L.VALUES_BYTES) + values.length;
    const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
    const hits = await warmBuffer(gpu, cache, 'ray hits', bytes, usage);
    gpu.encoder.copyBufferToBuffer(
      gpu.transient(values, GPUBufferUsage.COPY_SRC),
      0,
      hits,
      count * L.HIT_BYTES,
      values.length,
    );
    const call: TraceCall = {
      rays,
      count,
      spread,
      hits,
      values: (count * L.HIT_BYTES) / 16,
      materialCount: source.materials.length + 1,
      varies: spread < WIDE_SPREAD ? L.VARIES_NARROW : L.VARIES_WIDE,
      resuming: false,
    };
    for (let cuts = 0; count > 0 && cuts <= MOST_CUTS; cuts++) {
      evaluateMaterials(source, call, await this.parts!.tracer(call));
      if (!(call.resuming = await this.takeAnyCut())) break;
    }
    return shaderFeature('ray hits', { code: HIT_CODE, resources: { rayHits: hits } });
  }

  /** For rays that the CPU writes and reads, as layout.ts lays them out. Their records have no material values. */
  async traceFromCpu(count: number, { write, read }: Record<'write' | 'read', RecordAccess>): Promise<void> {
    const { gpu } = this;
    const { kernel, trees } = this.parts!;
    const blocks = [L.RAY_BYTES, L.HIT_BYTES, 4].map((bytes) => kernel.allocate(count * bytes));
    const [rays, hits, keys] = blocks;
    const lend = (address: number, bytes: number, use: RecordAccess): void => {
      const words = kernel.words(address, (count * bytes) / 4);
      use(new Float32Array(words.buffer, address, words.length), words);
    };
    try {
      lend(rays, L.RAY_BYTES, write);
      if (this.cutsByExpression) {
        await this.source.bindings.ready;
        const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC;
        const buffer = gpu.buffer(kernel.bytes(rays, count * L.RAY_BYTES).slice(), usage);
        const traced = await this.trace(buffer, count, { spread: WIDE_SPREAD }).finally(() => gpu.retire(buffer));
        await readBuffer(
          gpu,
          this.context.cache,
          traced.resources.rayHits as GPUBuffer,
          kernel.bytes(hits, count * L.HIT_BYTES),
        );
      } else traceInKernel(kernel, trees, count, { rays, hits, keys });
      lend(hits, L.HIT_BYTES, read);
    } finally {
      for (const address of blocks) kernel.free(address);
    }
  }

  destroy(): void {
    this.dropUploads();
    this.gpu.retire(this.parts?.anyCut);
    this.parts?.trees.destroy();
    this.parts?.release();
    this.parts = this.table = undefined;
  }

  private get cutsByExpression(): boolean {
    return this.source.materials.some(({ flags }) => flags & L.COMPUTED_ALPHA);
  }

  private createParts(): Parts {
    const { gpu } = this;
    const { cache } = this.context;
    const { kernel, release } = Kernel.acquire(gpu);
    const trees = new Trees(kernel, cache);
    const tracer =
      this.traversal === 'kernel'
        ? kernelTracer(gpu, cache, kernel, trees)
        : shaderTracer(gpu, trees, (block) => this.uploaded(block));
    const anyCut = gpu.buffer(new Uint32Array(1), GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC);
    return { kernel, release, trees, tracer, anyCut };
  }

  /** Whether the last material pass has cut any hit away. */
  private async takeAnyCut(): Promise<boolean> {
    if (!this.cutsByExpression) return false;
    const { anyCut } = this.source;
    const word = new Uint8Array(4);
    await readBuffer(this.gpu, this.context.cache, anyCut, word);
    this.gpu.encoder.clearBuffer(anyCut);
    return word[0] > 0;
  }

  /** A block goes to the device only once a shader needs it. */
  private uploaded(block: 'geometry' | 'trees'): GPUBuffer {
    const { kernel, trees } = this.parts!;
    if (!this.uploads.has(block)) this.uploads.set(block, uploadBlock(this.gpu, kernel, trees[block]));
    return this.uploads.get(block)!;
  }

  private dropUploads(): void {
    for (const buffer of this.uploads.values()) this.gpu.retire(buffer);
    this.uploads.clear();
  }
}
