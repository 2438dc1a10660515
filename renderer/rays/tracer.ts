// "Rays in, hits out": what the WGSL traversal and the WebAssembly kernel both offer.
import type { Gpu } from '../gpu/gpu.js';
import { JobError } from '../problems.js';
import type { Kernel } from './kernel.js';
import { NODE_BYTES } from './layout.js';
import { writeShared } from './ray-buffers.js';
import type { Block } from './trees.js';

export interface TraceCall {
  rays: GPUBuffer;
  count: number;
  spread: number;
  hits: GPUBuffer;
  /** The place of material 0's values in `hits`, in units of 16 bytes. */
  values: number;
  /** With material 0. */
  materialCount: number;
  /** The flag of batches whose hits go to the material pass. */
  varies: number;
  /** Traces only the rays that the material pass has cut, from there on. */
  resuming: boolean;
}

/** The indices of the hits that are to be evaluated, by material. */
export interface HitQueue {
  buffer: GPUBuffer;
  /** Where each material's part ends. */
  ends: Uint32Array;
}

/** Writes a record for each ray. Without a queue, the material pass must look at every hit. */
export type Tracer = (call: TraceCall) => Promise<HitQueue | undefined>;

/** A block of the kernel's memory as a storage buffer. The caller retires it. */
export function uploadBlock(gpu: Gpu, kernel: Kernel, { address, bytes }: Block): GPUBuffer {
  const most = gpu.device.limits.maxStorageBufferBindingSize;
  if (bytes > most) {
    const [needed, held] = [bytes, most].map((size) => Math.ceil(size / 2 ** 20));
    const message = `Rays need a buffer of ${needed} MB for this scene, and this device allows ${held} MB.`;
    throw new JobError('limit-exceeded', `${message} Set "indirect": false.`);
  }
  const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST;
  const buffer = gpu.device.createBuffer({ size: Math.max(bytes, NODE_BYTES), usage });
  writeShared(gpu, buffer, kernel.bytes(address, bytes));
  return buffer;
}
