// Wavefront ray tracing (Laine et al. 2013): small kernels write rays into a buffer, and the next kernel reads their hits.
import type { WarmCache } from '../cache/warm-cache.js';
import { COMMON } from '../gpu/common.js';
import { combineFeatures, shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { struct, type StructValue } from '../gpu/struct.js';
import { MOST_RAYS, RAY_BYTES, RAY_CODE } from '../rays/ray.js';
import { readBuffer } from '../rays/ray-buffers.js';
import type { RayScene } from '../rays/ray-scene.js';

const FIELDS = {
  /** Threads of this dispatch, and the item that the first of them works on. */
  count: 'u32',
  first: 'u32',
  /** How many kernels have run before this one on the same paths. */
  depth: 'u32',
  /** Which set of random numbers to use. */
  round: 'u32',
  size: 'vec2u',
} as const;
const WAVE = struct('Wave', FIELDS);
const CODE = [COMMON, WAVE, wgsl(import.meta.url, 'sampling.wgsl'), '@bind(pass) var<uniform> wave: Wave;'];
const TRANSPORT = wgsl(import.meta.url, 'transport.wgsl');

/** A ray cone this wide reads coarse texture levels and no normal maps, which is all that diffuse light needs. */
export const DIFFUSE_SPREAD = 0.1;
const LARGEST_KEPT_BYTES = MOST_RAYS * RAY_BYTES;
const WORKGROUP = 64;
/** A dispatch holds at most 65,535 workgroups in a row. */
const GROUPS_PER_ROW = 1024;

export type Wave = StructValue<typeof FIELDS> & { count: number };

/** Runs a kernel that brings `fn work(thread: u32)`. */
export function dispatch(gpu: Gpu, kernel: ShaderFeature, wave: Wave): void {
  const main = `@compute @workgroup_size(${WORKGROUP})
fn computeMain(@builtin(global_invocation_id) id: vec3u) {
  let thread = id.x + id.y * ${WORKGROUP * GROUPS_PER_ROW}u;
  if (thread < wave.count) {
    work(thread);
  }
}`;
  const program = gpu.programs.get(kernel.key, (shader) => kernel.addTo(shader.include(...CODE, main)));
  const groups = Math.ceil(wave.count / WORKGROUP);
  const rows = Math.ceil(groups / GROUPS_PER_ROW);
  const pass = gpu.encoder.beginComputePass({ label: kernel.key.split(/[|,]/)[0] });
  pass.setPipeline(program.computePipeline());
  program.bind(pass, { ...kernel.resources, wave: gpu.uniforms(WAVE.pack(wave)) });
  pass.dispatchWorkgroups(Math.min(groups, GROUPS_PER_ROW), rows);
  pass.end();
}

export class Wavefront {
  /** Fresh memory is slow to touch, so these stay with the device from job to job. */
  private readonly buffers: Map<string, GPUBuffer>;
  private hits?: ShaderFeature;

  /** @param pause Throws if the job is to stop. */
  constructor(
    readonly gpu: Gpu,
    private readonly cache: WarmCache,
    private readonly scene: RayScene,
    private readonly pause: () => Promise<void>,
  ) {
    this.buffers = gpu.keep('wavefront buffers', () => new Map());
  }

  /** Kernels bind the last hits even in a first wave, so there must be some. Call it after the scene has changed. */
  async start(): Promise<void> {
    this.gpu.encoder.clearBuffer(this.rays, 0, RAY_BYTES);
    await this.trace(1, DIFFUSE_SPREAD);
  }

  /** A storage buffer that is kept by name, with whatever was left in it unless it had to grow. */
  buffer(label: string, size: number): GPUBuffer {
    let buffer = this.buffers.get(label);
    if (!buffer || buffer.size < size) {
      this.gpu.retire(buffer);
      const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
      this.buffers.set(label, (buffer = this.gpu.device.createBuffer({ label, size, usage })));
    }
    return buffer;
  }

  /** The kernel may write `rays` and read `hitAt`. */
  run(kernel: ShaderFeature, wave: Wave): void {
    const transport = shaderFeature('transport', { code: [TRANSPORT], resources: { rays: this.rays } });
    dispatch(this.gpu, combineFeatures(kernel, transport, RAY_CODE, this.hits), wave);
  }

  async trace(count: number, spread: number): Promise<void> {
    this.hits = await this.scene.trace(this.rays, count, { spread });
    this.gpu.counters.raysTraced += count;
    await this.pause();
  }

  /** Waits for the device, and fills `target` from the start of a buffer. */
  async read<T extends Float32Array | Uint32Array>(source: GPUBuffer, target: T): Promise<T> {
    await readBuffer(this.gpu, this.cache, source, new Uint8Array(target.buffer, target.byteOffset, target.byteLength));
    return target;
  }

  /** Four atomic counters, set to zero. */
  counters(): GPUBuffer {
    const buffer = this.buffer('counters', 16);
    this.gpu.encoder.clearBuffer(buffer);
    return buffer;
  }

  counted(): Promise<Uint32Array> {
    return this.read(this.buffer('counters', 16), new Uint32Array(4));
  }

  destroy(): void {
    for (const [label, buffer] of this.buffers) {
      if (buffer.size > LARGEST_KEPT_BYTES && this.buffers.delete(label)) this.gpu.retire(buffer);
    }
  }

  private get rays(): GPUBuffer {
    return this.buffer('rays', MOST_RAYS * RAY_BYTES);
  }
}
