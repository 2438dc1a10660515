import { randomUUID } from 'node:crypto';
import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import type { Settings } from '../../settings.js';

export interface BatchService {
  url: string;
  token?: string;
  close(): Promise<void>;
}

/** A service for one batch alone: its own Redis, folder, port and token, whatever the environment says of others. */
export async function startLocalService(settings: Settings): Promise<BatchService> {
  const { startServer } = await import('../../start.js');
  const data = await fs.mkdtemp(path.join(os.tmpdir(), 'firstlight-batch-'));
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
