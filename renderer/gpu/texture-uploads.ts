import { texelBytes } from './formats.js';
import type { Gpu } from './gpu.js';

const SLICE_BYTES = 2 * 2 ** 20;
const FIRST_SLICES = 2;
const MOST_SLICES = 24;
const ROW_ALIGNMENT = 256;

/**
 * Sends texels through a few buffers that are used again and again. The queue's own staging memory is fresh for each
 * write, and touching it takes several times as long as the copy.
 */
export class TextureUploads {
  private readonly slices: GPUBuffer[] = [];
  /** A process that renders one picture is better off waiting for a slice than making another. */
  private allowed = FIRST_SLICES;
  private current = 0;
  private used = 0;
  private lastWrite: Promise<unknown> = Promise.resolve();

  constructor(private readonly gpu: Gpu) {}

  /** Fills a texture's levels, from the first. */
  write(texture: GPUTexture, levels: Uint8Array[]): Promise<void> {
    const written = this.lastWrite.then(async () => {
      for (const [mipLevel, texels] of levels.entries()) await this.writeLevel(texture, mipLevel, texels);
    });
    this.lastWrite = written.catch(() => undefined);
    return written;
  }

  /** Writing to a buffer that the device still reads would be staged after all, so a submit ends its turn. */
  afterSubmit(): void {
    if (this.used > 0) this.nextSlice();
  }

  /** For when no recorded command reads a slice any more. */
  endJob(): void {
    this.allowed = MOST_SLICES;
    [this.current, this.used] = [0, 0];
  }

  private async writeLevel(texture: GPUTexture, mipLevel: number, texels: Uint8Array): Promise<void> {
    const { queue } = this.gpu.device;
    const [width, height] = [texture.width, texture.height].map((side) => Math.max(side >> mipLevel, 1));
    const bytesPerRow = width * texelBytes(texture.format);
    if (bytesPerRow % ROW_ALIGNMENT !== 0) {
      return queue.writeTexture({ texture, mipLevel }, texels, { bytesPerRow }, [width, height]);
    }
    for (let row = 0; row < height;) {
      if (this.used + bytesPerRow > SLICE_BYTES) this.nextSlice();
      if (this.current >= this.allowed) {
        await this.gpu.finish();
        [this.current, this.used] = [0, 0];
      }
      const rows = Math.min(height - row, Math.floor((SLICE_BYTES - this.used) / bytesPerRow));
      const source = { buffer: this.currentSlice(), offset: this.used, bytesPerRow };
      queue.writeBuffer(source.buffer, source.offset, texels.subarray(row * bytesPerRow, (row + rows) * bytesPerRow));
      this.gpu.encoder.copyBufferToTexture(source, { texture, mipLevel, origin: [0, row] }, [width, rows]);
      this.used += rows * bytesPerRow;
      row += rows;
    }
  }

  private currentSlice(): GPUBuffer {
    const usage = GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
    return (this.slices[this.current] ??= this.gpu.device.createBuffer({ size: SLICE_BYTES, usage }));
  }

  private nextSlice(): void {
    [this.current, this.used] = [this.current + 1, 0];
  }
}
