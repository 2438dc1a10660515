import type { BufferData, Gpu } from './gpu.js';

/** The buffers of one feature by their names in WGSL, each replaced as a whole. */
export class BufferSet {
  private readonly buffers: Record<string, GPUBuffer> = {};

  constructor(private readonly gpu: Gpu) {}

  get resources(): Record<string, GPUBuffer> {
    return { ...this.buffers };
  }

  /** Commands that are already recorded keep the old content. */
  set(name: string, data: BufferData): void {
    this.gpu.retire(this.buffers[name]);
    this.buffers[name] = this.gpu.buffer(data, GPUBufferUsage.UNIFORM | GPUBufferUsage.STORAGE);
  }

  destroy(): void {
    for (const buffer of Object.values(this.buffers)) this.gpu.retire(buffer);
  }
}
