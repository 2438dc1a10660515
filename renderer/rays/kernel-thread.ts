// A thread that helps to trace rays until it is terminated.
import { workerData } from 'node:worker_threads';
import { Wasm, type KernelMemory } from './kernel-types.js';
import { SharedWork } from './shared-work.js';

export interface KernelThreadData {
  module: object;
  memory: KernelMemory;
  work: SharedArrayBuffer;
  scratch: number;
}

const { module, memory, work, scratch } = workerData as KernelThreadData;
const { exports } = new Wasm.Instance(module, { env: { memory } });
for (const shared = new SharedWork(work); ; shared.awaitPost()) shared.help(exports, scratch);
