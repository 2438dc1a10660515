// Sends texels through buffers of our own. The queue's framed memory is allocated and cleared anew for every few
// megabytes, which takes several times as long as the copy.
import { texelBytes } from './formats.js';
import type { Gpu } from './gpu.js';

/** Holds all levels of 1024². A level that is written in parts must first be cleared. */
const SLICE_BYTES = 5.5 * 2 ** 20;
const FIRST_SLICES = 4;
const MOST_SLICES = 8;
const ROW_ALIGNMENT = 256;

interface Rows {
  width: number;
  height: number;
  bytesPerRow: number;
  bytes: Uint8Array;
}

/** A level's texels as a copy from a buffer wants them. */
function alignedRows(texture: GPUTexture, mipLevel: number, texels: Uint8Array): Rows {
  const [width, height] = [texture.width, texture.height].map((side) => Math.max(side >> mipLevel, 1));
  const tight = width * texelBytes(texture.format);
  const bytesPerRow = Math.ceil(tight / ROW_ALIGNMENT) * ROW_ALIGNMENT;
  if (tight === bytesPerRow) return { width, height, bytesPerRow, bytes: texels };
  const bytes = new Uint8Array(bytesPerRow * height);
  for (let y = 0; y < height; y++) bytes.set(texels.subarray(y * tight, (y + 1) * tight), y * bytesPerRow);
  return { width, height, bytesPerRow, bytes };
}

/** Fills the first level of a texture that is made once. */
export function fillTexture(gpu: Gpu, texture: GPUTexture, texels: Uint8Array): void {
  const { width, height, bytesPerRow, bytes } = alignedRows(texture, 0, texels);
  const buffer = gpu.transient(bytes, GPUBufferUsage.COPY_SRC);
  gpu.encoder.copyBufferToTexture({ buffer, bytesPerRow }, { texture }, [width, height]);
}

/** For the images of models, which every job brings more of. */
export class TextureUploads {
  private readonly slices: GPUBuffer[] = [];
  /** A process that renders one picture is better off waiting for a slice than making many. */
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
    const { width, height, bytesPerRow, bytes } = alignedRows(texture, mipLevel, texels);
    const rowsAtOnce = Math.floor(SLICE_BYTES / bytesPerRow);
    for (let row = 0; row < height; row += rowsAtOnce) {
      const part = bytes.subarray(row * bytesPerRow, (row + rowsAtOnce) * bytesPerRow);
      if (this.used + part.length > SLICE_BYTES) this.nextSlice();
      if (this.current >= this.allowed) {
        await this.gpu.finish();
        [this.current, this.used] = [0, 0];
      }
      const source = { buffer: this.currentSlice(), offset: this.used, bytesPerRow };
      this.gpu.device.queue.writeBuffer(source.buffer, source.offset, part);
      const size = [width, part.length / bytesPerRow];
      this.gpu.encoder.copyBufferToTexture(source, { texture, mipLevel, origin: [0, row] }, size);
      this.used += part.length;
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
