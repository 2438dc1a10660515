import fs from 'node:fs/promises';
import path from 'node:path';
import type { Readable } from 'node:stream';
import { explainFullDisk, ignoreMissing } from './disk-errors.js';
import type { ByteRange, Storage } from './storage.js';

const READ_BYTES = 1024 ** 2;

async function flush(file: string): Promise<void> {
  const handle = await fs.open(file, 'r');
  await handle.sync().finally(() => handle.close());
}

/** A folder, which several machines may share. The scratch folder must be on the same file system. */
export class FolderStorage implements Storage {
  constructor(private readonly root: string) {}

  async adopt(key: string, scratchFile: string): Promise<void> {
    const file = this.pathOf(key);
    await fs.mkdir(path.dirname(file), { recursive: true }).catch(explainFullDisk);
    await fs.rename(scratchFile, file).catch(explainFullDisk);
  }

  async sync(key: string): Promise<void> {
    const file = this.pathOf(key);
    // Not every system can flush a folder.
    await Promise.all([flush(file).catch(explainFullDisk), flush(path.dirname(file)).catch(() => {})]);
  }

  async size(key: string): Promise<number | undefined> {
    return (await fs.stat(this.pathOf(key)).catch(ignoreMissing))?.size;
  }

  async read(key: string, range?: ByteRange): Promise<Readable | undefined> {
    const handle = await fs.open(this.pathOf(key)).catch(ignoreMissing);
    return handle?.createReadStream({ ...range, highWaterMark: READ_BYTES });
  }

  async localPath(key: string): Promise<string | undefined> {
    return (await this.size(key)) === undefined ? undefined : this.pathOf(key);
  }

  async *list(folder: string): AsyncGenerator<string> {
    for await (const entry of (await fs.opendir(this.pathOf(folder)).catch(ignoreMissing)) ?? []) yield entry.name;
  }

  remove(key: string): Promise<void> {
    return fs.rm(this.pathOf(key), { force: true });
  }

  removeFolder(folder: string): Promise<void> {
    return fs.rm(this.pathOf(folder), { recursive: true, force: true });
  }

  close(): void {}

  private pathOf(key: string): string {
    const parts = key.split('/');
    if (parts.some((part) => /^\.{0,2}$|\\/.test(part))) throw new Error(`"${key}" is not a storage key.`);
    return path.join(this.root, ...parts);
  }
}
