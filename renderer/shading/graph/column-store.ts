import type { Gpu } from '../../gpu/gpu.js';
import { JobError } from '../../problems.js';

export type Column = Float32Array | Uint32Array;

/** Words in a row of the texture: the widest that every adapter allows. */
export const COLUMN_ROW_WORDS = 8192;
/** The first words stay zero, for columns that are missing to point at. */
const ZERO_WORDS = 4;

/**
 * Per-instance arrays on the GPU, end to end and each once, however many nodes and materials read it. They go up as
 * they are, with no repacking. The store is a texture of words, because a storage binding may end at 128 MiB.
 */
export class ColumnStore {
  texture?: GPUTexture;
  private starts = new Map<Column, number>();

  constructor(private readonly gpu: Gpu) {}

  /** In words. */
  startOf(column: Column): number {
    return this.starts.get(column)!;
  }

  /** Holds exactly these from now on. One that keeps its place is not uploaded again. */
  hold(columns: ReadonlySet<Column>): void {
    const starts = new Map<Column, number>();
    let end = ZERO_WORDS;
    for (const column of columns) {
      starts.set(column, end);
      end += column.length;
    }
    this.reserve(Math.ceil(end / COLUMN_ROW_WORDS));
    const moved = [...starts].filter(([column, start]) => this.starts.get(column) !== start);
    // Writes overtake commands that have not been submitted, and those still need the old values.
    if (moved.length > 0) this.gpu.submit();
    for (const [column, start] of moved) this.write(column, start);
    this.starts = starts;
  }

  destroy(): void {
    this.gpu.retire(this.texture);
    this.texture = undefined;
    this.starts = new Map();
  }

  private reserve(rows: number): void {
    if (this.texture && this.texture.height >= rows) return;
    const mostRows = this.gpu.device.limits.maxTextureDimension2D;
    if (rows > mostRows) {
      const message = `Materials read more than ${mostRows * COLUMN_ROW_WORDS} particle and instancer values, which is all that this adapter holds.`;
      throw new JobError('limit-exceeded', message, '/materials');
    }
    this.destroy();
    // The spare rows let an emitter grow for a few frames.
    const size = [COLUMN_ROW_WORDS, Math.min(Math.floor(rows * 1.125), mostRows)];
    const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
    this.texture = this.gpu.device.createTexture({ size, format: 'r32uint', usage });
  }

  /** In up to three parts: the end of a row, whole rows, and the start of a row. */
  private write(column: Column, start: number): void {
    for (let done = 0; done < column.length;) {
      const [x, y] = [(start + done) % COLUMN_ROW_WORDS, Math.floor((start + done) / COLUMN_ROW_WORDS)];
      const width = Math.min(column.length - done, COLUMN_ROW_WORDS - x);
      const height = width === COLUMN_ROW_WORDS ? Math.floor((column.length - done) / width) : 1;
      const part = column.subarray(done, done + width * height) as Float32Array<ArrayBuffer>;
      const target = { texture: this.texture!, origin: [x, y] };
      this.gpu.device.queue.writeTexture(target, part, { bytesPerRow: 4 * width }, [width, height]);
      done += part.length;
    }
  }
}
