// The WebAssembly kernel of one device: its memory, and the threads that share it.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { PAGE_BYTES, WebAssembly } from '../codecs/load-wasm.js';
import type { Gpu } from '../gpu/gpu.js';
import { JobError } from '../problems.js';
import type { KernelThreadData } from './kernel-thread.js';
import type { KernelFunctions } from './kernel-types.js';
import { SCRATCH_BYTES } from './layout.js';
import { SharedWork } from './shared-work.js';

const MOST_PAGES = 65536;
const CACHE_LINE_BYTES = 64;
const MOST_THREADS = 16;
/** Fewer rays than this are traced sooner than a thread starts. */
const RAYS_WORTH_THREADS = 8192;
/** WebAssembly's memory cannot shrink, so a kernel that a large scene has grown past this is replaced. */
const KEPT_BYTES = 192 * 2 ** 20;

let compiled: object | undefined;

export class Kernel {
  readonly functions: KernelFunctions;
  /** This thread's own memory. */
  readonly scratch: number;
  private readonly memory = new WebAssembly.Memory({ initial: 1, maximum: MOST_PAGES, shared: true });
  /** In order of address. The first is never freed, so that no block is at 0. */
  private readonly blocks = [{ start: 0, end: CACHE_LINE_BYTES }];
  private readonly work = new SharedWork();
  private threads?: Worker[];
  private users = 0;

  private constructor() {
    compiled ??= new WebAssembly.Module(readFileSync(new URL('kernel/index.wasm', import.meta.url)));
    this.functions = new WebAssembly.Instance<KernelFunctions>(compiled, { env: { memory: this.memory } }).exports;
    this.scratch = this.allocate(SCRATCH_BYTES * MOST_THREADS);
  }

  /** The device's kernel, whose threads end with the device. Call `release` when done. */
  static acquire(gpu: Gpu): { kernel: Kernel; release(): void } {
    const holder = gpu.keep('ray kernel', () => {
      const made: { kernel?: Kernel } = {};
      void gpu.device.lost.then(() => made.kernel?.endThreads());
      return made;
    });
    const kernel = (holder.kernel ??= new Kernel());
    kernel.users++;
    const release = (): void => {
      if (--kernel.users > 0 || kernel.memory.buffer.byteLength <= KEPT_BYTES) return;
      kernel.endThreads();
      holder.kernel = undefined;
    };
    return { kernel, release };
  }

  /** The first gap that fits. It holds whatever was there before. */
  allocate(bytes: number): number {
    const size = Math.ceil((bytes + 1) / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
    const before = this.blocks.findIndex(({ end }, i) => end + size <= (this.blocks[i + 1]?.start ?? Infinity));
    const start = this.blocks[before].end;
    const pages = Math.ceil((start + size) / PAGE_BYTES);
    if (pages >= MOST_PAGES) {
      throw new JobError(
        'limit-exceeded',
        'The scene needs more than the 4 GB that rays can use. Set "indirect": false.',
      );
    }
    const lacking = pages - this.memory.buffer.byteLength / PAGE_BYTES;
    if (lacking > 0) this.memory.grow(lacking);
    this.blocks.splice(before + 1, 0, { start, end: start + size });
    return start;
  }

  free(address: number): void {
    const index = this.blocks.findIndex(({ start }) => start === address);
    if (index > 0) this.blocks.splice(index, 1);
  }

  /** Lends blocks of these sizes to `use`. */
  borrow<T>(sizes: number[], use: (...addresses: number[]) => T): T {
    const addresses: number[] = [];
    try {
      for (const bytes of sizes) addresses.push(this.allocate(bytes));
      return use(...addresses);
    } finally {
      for (const address of addresses) this.free(address);
    }
  }

  bytes(address: number, length: number): Uint8Array {
    return new Uint8Array(this.memory.buffer, address, length);
  }

  words(address: number, length: number): Uint32Array {
    return new Uint32Array(this.memory.buffer, address, length);
  }

  /** Runs `traceRays` on every core, and returns when all are done. */
  trace(count: number, call: number[]): void {
    if (count >= RAYS_WORTH_THREADS) this.threads ??= this.startThreads();
    this.work.post(count, call);
    this.work.help(this.functions, this.scratch);
    this.work.awaitEnd();
  }

  private startThreads(): Worker[] {
    return Array.from({ length: Math.min(availableParallelism(), MOST_THREADS) - 1 }, (_, index) => {
      const workerData: KernelThreadData = {
        module: compiled!,
        memory: this.memory,
        work: this.work.buffer,
        scratch: this.scratch + (index + 1) * SCRATCH_BYTES,
      };
      const thread = new Worker(new URL('./kernel-thread.js', import.meta.url), { workerData, execArgv: [] });
      // A thread that cannot start claims no rays, and the others trace them.
      thread.on('error', () => undefined).unref();
      return thread;
    });
  }

  private endThreads(): void {
    for (const thread of this.threads?.splice(0) ?? []) void thread.terminate();
  }
}
