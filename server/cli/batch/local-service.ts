import { randomUUID } from 'node:crypto';
import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { isAlive } from '../../../jobs/redis/is-alive.js';
import type { Settings } from '../../settings.js';

export interface BatchService {
  url: string;
  token?: string;
  close(): Promise<void>;
}

const PREFIX = 'firstlight-batch-';

/** A batch that was killed leaves its folder and its Redis, which no later service would ever use again. */
async function removeIfAbandoned(name: string): Promise<void> {
  const pid = new RegExp(`^${PREFIX}(\\d+)-`).exec(name)?.[1];
  const data = path.join(os.tmpdir(), name);
  if (!pid || isAlive(Number(pid))) return;
  const stats = await fs.lstat(data);
  if (!stats.isDirectory() || stats.uid !== process.getuid?.()) return;
  const [{ PrivateRedis }, { pino }] = await Promise.all([
    import('../../../jobs/redis/private-redis.js'),
    import('pino'),
  ]);
  await (await PrivateRedis.join(data, pino({ level: 'silent' }))).leave();
  await fs.rm(data, { recursive: true, force: true });
}

/**
 * Starts a service for one batch, with its own Redis, folder, port and token. The environment's settings for those are
 * ignored.
 */
export async function startLocalService(settings: Settings): Promise<BatchService> {
  const { startServer } = await import('../../start.js');
  await Promise.allSettled((await fs.readdir(os.tmpdir())).map(removeIfAbandoned));
  const data = await fs.mkdtemp(path.join(os.tmpdir(), `${PREFIX}${process.pid}-`));
  const remove = (): Promise<void> => fs.rm(data, { recursive: true, force: true });
  const token = randomUUID();
  const own = { data, token, host: '127.0.0.1', port: 0, redis: undefined, storage: undefined };
  try {
    const workers = Math.max(1, settings.workers);
    const server = await startServer({ ...settings, ...own, workers, logLevel: 'silent', shutdownSeconds: 0 });
    return { url: server.url, token, close: () => server.close().finally(remove) };
  } catch (error) {
    await remove();
    throw error;
  }
}
