import { randomUUID } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';

const BUDGET_BYTES = 2 * 1024 ** 3;

interface Copy {
  file: Promise<string | undefined>;
  bytes: number;
  users: number;
}

/** Writes a key's content to `target`, and returns false if there is no such key. */
type Fetch = (key: string, target: string) => Promise<boolean>;

/** This process's copies of remote files. The least recently used go first, and none goes while in use. */
export class LocalCopies {
  /** The entries are in order of last use. */
  private readonly copies = new Map<string, Copy>();

  constructor(
    private readonly folder: string,
    private readonly fetch: Fetch,
  ) {}

  /** The copy stays until `signal` aborts. */
  async hold(key: string, signal: AbortSignal): Promise<string | undefined> {
    signal.throwIfAborted();
    const copy = this.copies.get(key) ?? this.create(key);
    this.copies.delete(key);
    this.copies.set(key, copy);
    copy.users++;
    signal.addEventListener('abort', () => copy.users--, { once: true });
    const file = await copy.file;
    if (!file) return undefined;
    // The scratch folder's sweep takes what has not been touched for an hour.
    const isThere = await fs.utimes(file, new Date(), new Date()).then(
      () => true,
      () => false,
    );
    if (isThere) return file;
    if (this.copies.get(key) === copy) this.copies.delete(key);
    return this.hold(key, signal);
  }

  /** Keeps the copies in use from looking abandoned. */
  touchHeld(): void {
    for (const copy of this.copies.values()) {
      if (copy.users > 0)
        copy.file.then((file) => (file ? fs.utimes(file, new Date(), new Date()) : undefined)).catch(() => {});
    }
  }

  private create(key: string): Copy {
    const target = path.join(this.folder, randomUUID());
    const download = async (): Promise<string | undefined> => {
      if (!(await this.fetch(key, target))) return undefined;
      copy.bytes = (await fs.stat(target)).size;
      this.trim();
      return target;
    };
    const copy: Copy = { file: download(), bytes: 0, users: 0 };
    copy.file.catch(() => undefined).then((file) => file ?? this.copies.delete(key));
    return copy;
  }

  private trim(): void {
    let excess = [...this.copies.values()].reduce((sum, copy) => sum + copy.bytes, -BUDGET_BYTES);
    for (const [key, copy] of this.copies) {
      if (excess <= 0) break;
      if (copy.users > 0 || copy.bytes === 0) continue;
      excess -= copy.bytes;
      this.copies.delete(key);
      copy.file.then((file) => fs.unlink(file!)).catch(() => {});
    }
  }
}
