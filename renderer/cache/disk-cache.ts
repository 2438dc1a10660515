import { createHash, randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { crc32 } from '../math/crc32.js';

const BUDGET_BYTES = 256 * 2 ** 20;
/** A world that changes in every frame would otherwise push out all that is worth keeping. */
const BYTES_PER_PROCESS = 64 * 2 ** 20;
/** Only such files are ever removed, whatever else the folder holds. */
const OWN_FILE = /^[0-9a-f]{64}\.firstlight(\.[0-9a-f-]{36})?$/;
const CHECKSUM_BYTES = 4;

/**
 * Keeps what is slow to make between processes. It is only ever a short cut: a value that cannot be written, or comes
 * back damaged, is made again. Its calls block, since the thread pool is busy with decoding when they are made.
 */
export class DiskCache {
  /** Names the code and the device that values come from. Those of another are never read. */
  private readonly maker: string;
  private written = 0;

  constructor(
    private readonly folder: string,
    adapter: object,
  ) {
    this.maker = JSON.stringify([fs.readFileSync(new URL('../../renderer.sha256', import.meta.url), 'utf8'), adapter]);
  }

  /** Whether a value of this size would be kept. */
  hasRoomFor(bytes: number): boolean {
    return this.written + bytes <= BYTES_PER_PROCESS;
  }

  read<T>(key: string): T | undefined {
    try {
      const file = this.fileOf(key);
      const bytes = fs.readFileSync(file);
      const content = bytes.subarray(0, -CHECKSUM_BYTES);
      if (crc32(content, 0) !== bytes.readUInt32LE(content.length)) return undefined;
      fs.utimes(file, new Date(), new Date(), () => {});
      return deserialize(content) as T;
    } catch {
      return undefined;
    }
  }

  write(key: string, value: unknown): void {
    const content = serialize(value);
    if (!this.hasRoomFor(content.length)) return;
    this.written += content.length;
    const checksum = Buffer.alloc(CHECKSUM_BYTES);
    checksum.writeUInt32LE(crc32(content, 0));
    const partial = `${this.fileOf(key)}.${randomUUID()}`;
    try {
      fs.mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      fs.writeFileSync(partial, Buffer.concat([content, checksum]));
      fs.renameSync(partial, this.fileOf(key));
      this.trim();
    } catch {
      fs.rm(partial, () => {});
    }
  }

  remember<T>(key: string, make: () => T): T {
    const kept = this.read<T>(key);
    if (kept !== undefined) return kept;
    const made = make();
    this.write(key, made);
    return made;
  }

  private fileOf(key: string): string {
    return path.join(this.folder, `${createHash('sha256').update(`${this.maker}\n${key}`).digest('hex')}.firstlight`);
  }

  /** Removes the least recently used. */
  private trim(): void {
    const files = fs
      .readdirSync(this.folder)
      .filter((name) => OWN_FILE.test(name))
      .map((name) => path.join(this.folder, name))
      .map((file) => ({ file, stats: fs.statSync(file) }));
    let total = 0;
    for (const { file, stats } of files.sort((a, b) => b.stats.mtimeMs - a.stats.mtimeMs)) {
      if ((total += stats.size) > BUDGET_BYTES) fs.rmSync(file, { force: true });
    }
  }
}
