const CHUNK_BYTES = 1 << 17;
/** Of a uniform binding's offset. */
export const UNIFORM_ALIGNMENT = 256;

interface Chunk {
  buffer: GPUBuffer;
  bytes: Uint8Array;
  used: number;
}

/** Small uniform, vertex and index data for the commands being recorded, sent in a few large writes. */
export class Stream {
  private chunks: Chunk[] = [];

  constructor(private readonly device: GPUDevice) {}

  /** The place is valid until the next submit. */
  push(data: ArrayBufferView, alignment = UNIFORM_ALIGNMENT): Required<GPUBufferBinding> {
    const size = data.byteLength;
    let chunk = this.chunks.at(-1);
    let offset = Math.ceil((chunk?.used ?? 0) / alignment) * alignment;
    if (!chunk || offset + size > chunk.bytes.length) {
      chunk = this.addChunk(Math.max(size, CHUNK_BYTES));
      offset = 0;
    }
    chunk.bytes.set(new Uint8Array(data.buffer, data.byteOffset, size), offset);
    chunk.used = offset + size;
    return { buffer: chunk.buffer, offset, size };
  }

  /** Call just before a submit. Returns the buffers to destroy after it: one that is in use cannot be written directly. */
  flush(): GPUBuffer[] {
    for (const { buffer, bytes, used } of this.chunks) this.device.queue.writeBuffer(buffer, 0, bytes, 0, used);
    return this.chunks.splice(0).map(({ buffer }) => buffer);
  }

  private addChunk(size: number): Chunk {
    const usage = GPUBufferUsage.UNIFORM | GPUBufferUsage.VERTEX | GPUBufferUsage.INDEX | GPUBufferUsage.COPY_DST;
    const chunk = { buffer: this.device.createBuffer({ size, usage }), bytes: new Uint8Array(size), used: 0 };
    this.chunks.push(chunk);
    return chunk;
  }
}
