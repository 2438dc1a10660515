// Wavefront ray tracing (Laine et al. 2013): small kernels write rays into a buffer, and the next kernel reads their hits.
import { COMMON } from '../gpu/common.js';
import { combineFeatures, shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { struct, type StructValue } from '../gpu/struct.js';
import { MOST_RAYS, RAY_BYTES, RAY_CODE } from '../rays/ray.js';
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
  private readonly buffers = new Map<string, GPUBuffer>();
  private hits?: ShaderFeature;

  /** @param pause Throws if the job is to stop. */
  constructor(
    readonly gpu: Gpu,
    private readonly scene: RayScene,
    private readonly pause: () => Promise<void>,
  ) {}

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

  /** Waits for the device, and gives a copy of the start of a buffer. */
  async read(source: GPUBuffer, size: number): Promise<ArrayBuffer> {
    const { gpu } = this;
    const buffer = gpu.device.createBuffer({ size, usage: GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ });
    try {
      gpu.encoder.copyBufferToBuffer(source, 0, buffer, 0, size);
      await gpu.finish(() => buffer.mapAsync(GPUMapMode.READ));
      return buffer.getMappedRange().slice(0);
    } finally {
      buffer.destroy();
    }
  }

  /** Four atomic counters, set to zero. */
  counters(): GPUBuffer {
    const buffer = this.buffer('counters', 16);
    this.gpu.encoder.clearBuffer(buffer);
    return buffer;
  }

  async counted(): Promise<Uint32Array> {
    return new Uint32Array(await this.read(this.buffer('counters', 16), 16));
  }

  destroy(): void {
    for (const buffer of this.buffers.values()) this.gpu.retire(buffer);
  }

  private get rays(): GPUBuffer {
    return this.buffer('rays', MOST_RAYS * RAY_BYTES);
  }
}
