import { DeviceError } from '../problems.js';
import type { AdapterInfo } from '../render-types.js';
import type { Binding } from './binding.js';
import { newCounters } from './counters.js';
import { Pacer } from './pacer.js';
import { PassTimer } from './pass-timer.js';
import { ProgramCache } from './program.js';
import { ScratchTextures } from './scratch-textures.js';
import { Stream } from './stream.js';
import { TexturePool } from './texture-pool.js';
import { TextureUploads } from './texture-uploads.js';

type Destroyable = { destroy(): void };
export type BufferData = ArrayBuffer | ArrayBufferView;

const ERROR_KINDS: GPUErrorFilter[] = ['validation', 'out-of-memory', 'internal'];
/** A binding must hold at least one element, even of an array that is never read. */
const SMALLEST_BUFFER_BYTES = 256;
const sleepCell = new Int32Array(new SharedArrayBuffer(4));

/** The device, with one open command encoder that all passes record into. */
export class Gpu {
  readonly programs: ProgramCache;
  readonly scratch: ScratchTextures;
  readonly stream: Stream;
  readonly images = new TexturePool(this);
  readonly uploads = new TextureUploads(this);
  readonly counters = newCounters();
  /** Present only while passes are being timed. */
  readonly timer?: PassTimer;
  /** Called once, when a job next waits for the device and so leaves this thread with nothing to do. */
  onWait?: () => void;
  private openEncoder?: GPUCommandEncoder;
  private retired: Destroyable[] = [];
  private readonly samplers = new Map<string, GPUSampler>();
  private readonly kept = new Map<string, unknown>();
  private readonly pacer = new Pacer();
  private lostBecause?: string;

  constructor(
    readonly device: GPUDevice,
    readonly adapter: AdapterInfo,
    private readonly binding: Binding,
  ) {
    this.programs = new ProgramCache(device, () => this.counters.pipelinesCompiled++);
    this.stream = new Stream(device);
    this.scratch = new ScratchTextures(this);
    if (device.features.has('timestamp-query')) this.timer = new PassTimer(this);
    void device.lost.then((info) => (this.lostBecause = info.message || info.reason));
    this.watchErrors();
  }

  get encoder(): GPUCommandEncoder {
    if (!this.openEncoder) {
      this.openEncoder = this.device.createCommandEncoder();
      this.timer?.watch(this.openEncoder);
    }
    return this.openEncoder;
  }

  /** A buffer that holds `data`; the caller retires it. Its byte length must be a multiple of four. */
  buffer(data: BufferData, usage: GPUBufferUsageFlags): GPUBuffer {
    const size = Math.max(data.byteLength, SMALLEST_BUFFER_BYTES);
    const buffer = this.device.createBuffer({ size, usage: usage | GPUBufferUsage.COPY_DST });
    if (data.byteLength > 0) this.device.queue.writeBuffer(buffer, 0, data as ArrayBuffer);
    return buffer;
  }

  /** A buffer for the commands being recorded. It is gone after the next `submit`. */
  transient(data: BufferData, usage: GPUBufferUsageFlags = GPUBufferUsage.UNIFORM): GPUBuffer {
    const buffer = this.buffer(data, usage);
    this.retire(buffer);
    return buffer;
  }

  /** Like `transient`, but cheaper for a few uniforms. */
  uniforms(data: ArrayBuffer): GPUBufferBinding {
    return this.stream.push(new Uint8Array(data));
  }

  /** Destroys a buffer or texture once the commands recorded so far have been submitted. */
  retire(resource: Destroyable | undefined): void {
    if (resource) this.retired.push(resource);
  }

  sampler(descriptor: GPUSamplerDescriptor = { magFilter: 'linear', minFilter: 'linear' }): GPUSampler {
    const key = JSON.stringify(descriptor);
    if (!this.samplers.has(key)) this.samplers.set(key, this.device.createSampler(descriptor));
    return this.samplers.get(key)!;
  }

  /** Something small that is made once and lives as long as the device: a look-up table, a placeholder. */
  keep<T>(key: string, create: () => T): T {
    if (!this.kept.has(key)) this.kept.set(key, create());
    return this.kept.get(key) as T;
  }

  /** Starts the recorded work without waiting for it. */
  submit(): void {
    const encoder = this.openEncoder;
    this.openEncoder = undefined;
    this.retired.push(...this.stream.flush());
    if (encoder) this.device.queue.submit([encoder.finish()]);
    this.uploads.afterSubmit();
    for (const resource of this.retired.splice(0)) resource.destroy();
  }

  /**
   * Submits, then waits for the device, or for `pending` if given. Throws if anything went wrong since the last
   * call, so that a failed draw never passes for a picture.
   */
  async finish(pending?: () => Promise<unknown>): Promise<void> {
    this.pacer.reset();
    await this.wait(pending);
  }

  /** For each step of a long loop: submits, and waits like `finish` a few times a second. */
  async pace(): Promise<void> {
    this.submit();
    if (!this.pacer.isDue()) return;
    await this.wait();
    this.pacer.waited();
  }

  async destroy(): Promise<void> {
    await this.finish().catch(() => undefined);
    this.device.destroy();
    this.binding.release();
  }

  private async wait(pending?: () => Promise<unknown>): Promise<void> {
    this.submit();
    const scopes = ERROR_KINDS.map(() => this.device.popErrorScope().catch(() => null));
    this.watchErrors();
    const work = (pending?.() ?? this.device.queue.onSubmittedWorkDone()).then(
      () => null,
      (error: Error) => error,
    );
    const { onWait } = this;
    this.onWait = undefined;
    onWait?.();
    const errors = await this.sleepUntil(Promise.all([...scopes.reverse(), work]));
    if (this.lostBecause) throw new DeviceError('device-lost', `The graphics device was lost: ${this.lostBecause}`);
    const error = errors?.find(Boolean);
    if (!error) return;
    const cause = /WGSL|ShaderModule|Invalid \w+Pipeline/.test(error.message) && (await this.programs.compileError());
    throw new DeviceError('gpu-error', `The graphics device refused a command: ${cause || error.message}`);
  }

  private watchErrors(): void {
    for (const kind of ERROR_KINDS) this.device.pushErrorScope(kind);
  }

  /** Dawn polls on every turn of the event loop, which takes a core from a software adapter unless we sleep. */
  private async sleepUntil<T>(promise: Promise<T>): Promise<T | undefined> {
    let result: T | undefined;
    void promise.then((value) => (result = value));
    for (const start = performance.now(); ;) {
      await new Promise(setImmediate);
      if (result || this.lostBecause) return result;
      // Each poll costs too, so a long wait takes longer naps.
      Atomics.wait(sleepCell, 0, 0, Math.min(0.5 + (performance.now() - start) / 50, 5));
    }
  }
}
