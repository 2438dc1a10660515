import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { explainFullDisk, ignoreMissing, storageFull } from './disk-errors.js';

export type Content = Uint8Array | AsyncIterable<Uint8Array>;

/** Lets many network chunks go to the disk in one call. */
const WRITE_BUFFER_BYTES = 4 * 1024 ** 2;
const SPACE_CHECK_BYTES = 16 * 1024 ** 2;
const ABANDONED_AFTER_MS = 3_600_000;

/** Where files are written before storage takes them over whole. */
export class Scratch {
  constructor(
    readonly folder: string,
    /** Redis exits when it cannot write, so files must not take the last of the disk. */
    private readonly reserveBytes: number,
  ) {}

  /** Writes a file and lends it to `use`. Unless that moves it, it is removed afterwards. */
  async lend<T>(content: Content, use: (file: string) => Promise<T>): Promise<T> {
    const file = path.join(this.folder, randomUUID());
    try {
      await this.write(file, content).catch(explainFullDisk);
      return await use(file);
    } finally {
      // Freeing a large file takes a while, and nothing depends on it.
      fs.unlink(file).catch(() => {});
    }
  }

  /** Removes what killed processes left. */
  async sweep(): Promise<void> {
    for (const name of await fs.readdir(this.folder)) {
      const file = path.join(this.folder, name);
      const stats = await fs.stat(file).catch(ignoreMissing);
      if (stats && Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS) await fs.rm(file, { force: true });
    }
  }

  private async write(file: string, content: Content): Promise<void> {
    if (content instanceof Uint8Array) {
      await this.requireSpace(content.length);
      await fs.writeFile(file, content);
    } else {
      await pipeline(this.whileThereIsSpace(content), createWriteStream(file, { highWaterMark: WRITE_BUFFER_BYTES }));
    }
  }

  private async *whileThereIsSpace(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    let allowance = 0;
    for await (const chunk of chunks) {
      if (chunk.length > allowance) allowance = Math.min(await this.requireSpace(chunk.length), SPACE_CHECK_BYTES);
      allowance -= chunk.length;
      yield chunk;
    }
  }

  /** Returns how many bytes may be written. */
  private async requireSpace(bytes: number): Promise<number> {
    const { blocks, bavail, bsize } = await fs.statfs(this.folder);
    // Some network and FUSE file systems report no size at all.
    const usable = blocks === 0 ? Infinity : bavail * bsize - this.reserveBytes;
    if (usable < bytes) throw storageFull();
    return usable;
  }
}
