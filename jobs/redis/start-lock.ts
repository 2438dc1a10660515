import fs from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { isAlive } from './is-alive.js';

/** Starting Redis takes far less. A process id alone can mislead, since a restarted container reuses them. */
const STALE_AFTER_MS = 10_000;

async function isStale(file: string): Promise<boolean> {
  try {
    const [holder, { mtimeMs }] = await Promise.all([fs.readlink(file), fs.lstat(file)]);
    return !isAlive(Number(holder)) || Date.now() - mtimeMs > STALE_AFTER_MS;
  } catch {
    return false;
  }
}

/** Runs `work` in one process at a time. The lock is a symbolic link, which gets its name and content in one step. */
export async function withStartLock<T>(file: string, work: () => Promise<T>): Promise<T> {
  for (;;) {
    try {
      await fs.symlink(String(process.pid), file);
      break;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
      if (await isStale(file)) await fs.rm(file, { force: true });
      else await sleep(25);
    }
  }
  try {
    return await work();
  } finally {
    await fs.rm(file, { force: true });
  }
}
