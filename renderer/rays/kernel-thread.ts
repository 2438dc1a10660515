// A thread that helps to trace rays until it is terminated.
import { workerData } from 'node:worker_threads';
import { WebAssembly, type WasmMemory } from '../codecs/load-wasm.js';
import type { KernelFunctions } from './kernel-types.js';
import { SharedWork } from './shared-work.js';

export interface KernelThreadData {
  module: object;
  memory: WasmMemory;
  work: SharedArrayBuffer;
  scratch: number;
}

const { module, memory, work, scratch } = workerData as KernelThreadData;
const { exports } = new WebAssembly.Instance<KernelFunctions>(module, { env: { memory } });
for (const shared = new SharedWork(work); ; shared.awaitPost()) shared.help(exports, scratch);
