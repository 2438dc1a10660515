// One call's rays, which threads take in chunks. Each ray has its own record, so who takes which does not matter.
import type { KernelFunctions } from './kernel-types.js';

const CHUNK_RAYS = 1024;
// Counters of chunks, and whether one has thrown.
const UNCLAIMED = 0;
const UNFINISHED = 1;
const FAILED = 2;

export class SharedWork {
  private readonly counters: Int32Array;
  /** The number of rays, and the addresses of the geometry block, the tree block and the call. */
  private readonly call: Float64Array;

  constructor(readonly buffer = new SharedArrayBuffer(48)) {
    this.counters = new Int32Array(buffer, 0, 4);
    this.call = new Float64Array(buffer, 16, 4);
  }

  post(count: number, call: number[]): void {
    const chunks = Math.ceil(count / CHUNK_RAYS);
    this.call.set([count, ...call]);
    Atomics.store(this.counters, FAILED, 0);
    Atomics.store(this.counters, UNFINISHED, chunks);
    Atomics.store(this.counters, UNCLAIMED, chunks);
    Atomics.notify(this.counters, UNCLAIMED);
  }

  awaitPost(): void {
    Atomics.wait(this.counters, UNCLAIMED, 0);
  }

  /** Traces chunks until none is left to claim. */
  help(kernel: KernelFunctions, scratch: number): void {
    for (let left; (left = Atomics.load(this.counters, UNCLAIMED)) > 0;) {
      if (Atomics.compareExchange(this.counters, UNCLAIMED, left, left - 1) !== left) continue;
      const [count, geometry, trees, call] = this.call;
      try {
        kernel.useScene(geometry, trees);
        kernel.traceRays(scratch, (left - 1) * CHUNK_RAYS, Math.min(left * CHUNK_RAYS, count), call);
      } catch {
        Atomics.store(this.counters, FAILED, 1);
      }
      if (Atomics.sub(this.counters, UNFINISHED, 1) === 1) Atomics.notify(this.counters, UNFINISHED);
    }
  }

  awaitEnd(): void {
    for (let left; (left = Atomics.load(this.counters, UNFINISHED)) > 0;) Atomics.wait(this.counters, UNFINISHED, left);
    if (Atomics.load(this.counters, FAILED)) throw new Error('The ray kernel stopped at a fault.');
  }
}
