import type { Gpu } from './gpu.js';

const CHUNK_BYTES = 16 * 2 ** 20;
/** What a job sends beyond these takes the queue's own way. */
const MOST_CHUNKS = 3;
const ROW_ALIGNMENT = 256;

/**
 * Sends texels through buffers that serve job after job. The queue's own staging memory is allocated and cleared anew
 * for every few megabytes, which takes several times as long as the copy.
 */
export class TextureUploads {
  private readonly chunks: GPUBuffer[] = [];
  private current = 0;
  private used = 0;

  constructor(private readonly gpu: Gpu) {}

  /** Fills one level of a texture with four bytes a texel. */
  write(texture: GPUTexture, mipLevel: number, texels: Uint8Array): void {
    const { device } = this.gpu;
    const size = [texture.width, texture.height].map((side) => Math.max(side >> mipLevel, 1));
    const bytesPerRow = size[0] * 4;
    const place = bytesPerRow % ROW_ALIGNMENT === 0 ? this.reserve(texels.length) : undefined;
    if (!place) return device.queue.writeTexture({ texture, mipLevel }, texels, { bytesPerRow }, size);
    device.queue.writeBuffer(place.buffer, place.offset, texels);
    this.gpu.encoder.copyBufferToTexture({ ...place, bytesPerRow }, { texture, mipLevel }, size);
  }

  /** Writing to a buffer that the device still reads would be staged after all, so a submit ends its turn. */
  afterSubmit(): void {
    if (this.used > 0) this.nextChunk();
  }

  /** For when no recorded command reads them any more. */
  reset(): void {
    [this.current, this.used] = [0, 0];
  }

  private reserve(bytes: number): { buffer: GPUBuffer; offset: number } | undefined {
    if (bytes > CHUNK_BYTES) return undefined;
    if (this.used + bytes > CHUNK_BYTES) this.nextChunk();
    if (this.current >= MOST_CHUNKS) return undefined;
    const usage = GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
    const buffer = (this.chunks[this.current] ??= this.gpu.device.createBuffer({ size: CHUNK_BYTES, usage }));
    return { buffer, offset: (this.used += bytes) - bytes };
  }

  private nextChunk(): void {
    [this.current, this.used] = [this.current + 1, 0];
  }
}
