import type { Backend } from '../service/backend.js';
import { KEYS } from '../records/scripts.js';
import { outputFolder } from '../storage/storage.js';

const RECORDS_AT_ONCE = 1000;
/** Anything else under `outputs/` was put there by someone else. */
const FOLDER_NAME = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

/** A record is made before its folder. So a folder that is listed first, and has no record afterwards, has lost it. */
async function foldersWithoutRecords({ storage, jobs }: Backend): Promise<Set<string>> {
  const folders = new Set<string>();
  for await (const name of storage.list('outputs')) if (FOLDER_NAME.test(name)) folders.add(name);
  let cursor: number | undefined;
  do {
    const page = await jobs.page(RECORDS_AT_ONCE, cursor);
    for (const folder of await jobs.folders(page.ids)) folders.delete(folder);
    cursor = page.cursor;
  } while (cursor !== undefined && folders.size > 0);
  return folders;
}

/** Removes outputs whose records Redis has lost. They are kept as long as any others, from when they are first found. */
export async function expireStrayOutputs(backend: Backend): Promise<void> {
  const { redis, storage, options } = backend;
  const strays = await foldersWithoutRecords(backend);
  const now = Date.now();
  for (const folder of strays) await redis.zadd(KEYS.strayOutputs, 'NX', now, folder);
  for (const folder of await redis.zrangebyscore(KEYS.strayOutputs, 0, now - options.keepResultsSeconds * 1000)) {
    if (strays.has(folder)) await storage.removeFolder(outputFolder(folder));
    await redis.zrem(KEYS.strayOutputs, folder);
  }
}
