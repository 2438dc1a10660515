import type { BufferData, Gpu } from './gpu.js';
import type { Table } from './table.js';

/** The buffers and tables of one feature by their names in WGSL, each replaced as a whole. */
export class BufferSet {
  private readonly buffers: Record<string, GPUBuffer | GPUTexture> = {};

  constructor(private readonly gpu: Gpu) {}

  get resources(): Record<string, GPUBuffer | GPUTexture> {
    return { ...this.buffers };
  }

  /** Commands that are already recorded keep the old content. */
  set(name: string, data: BufferData): void {
    this.gpu.retire(this.buffers[name]);
    this.buffers[name] = this.gpu.buffer(data, GPUBufferUsage.UNIFORM | GPUBufferUsage.STORAGE);
  }

  setTable(table: Table, entries: ArrayBuffer): void {
    const stored = table.store(this.gpu, entries);
    for (const name of Object.keys(stored)) this.gpu.retire(this.buffers[name]);
    Object.assign(this.buffers, stored);
  }

  destroy(): void {
    for (const buffer of Object.values(this.buffers)) this.gpu.retire(buffer);
  }
}
