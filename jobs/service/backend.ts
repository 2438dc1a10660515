import type { Redis } from 'ioredis';
import type { Logger } from 'pino';
import { patiently, untilAborted } from '../async/abort.js';
import { readOrCreate } from '../redis/read-or-create.js';
import { Documents } from '../documents/documents.js';
import { FORMAT, isReadableFormat } from './format.js';
import { AddressGuard } from '../network/address-guard.js';
import { RenderQueue } from '../queue/render-queue.js';
import { BatchStore } from '../records/batch-store.js';
import { JobEvents } from '../records/events.js';
import { Fleet } from '../records/fleet.js';
import { JobStore } from '../records/job-store.js';
import { KEYS, Scripts } from '../records/scripts.js';
import { openRedis, type OpenRedis } from '../redis/open-redis.js';
import type { ServiceOptions } from './service-options.js';
import { StartError } from './start-error.js';
import { Assets } from '../storage/assets.js';
import { openStorage } from '../storage/open-storage.js';
import type { Scratch } from '../storage/scratch.js';
import type { Storage } from '../storage/storage.js';
import { Webhooks } from '../webhooks/webhooks.js';

/** One process's connections to what all processes share. */
export interface Backend extends OpenRedis {
  options: ServiceOptions;
  log: Logger;
  jobs: JobStore;
  batches: BatchStore;
  fleet: Fleet;
  events: JobEvents;
  queue: RenderQueue;
  webhooks: Webhooks;
  storage: Storage;
  scratch: Scratch;
  assets: Assets;
  documents: Documents;
  guard: AddressGuard;
  close(): Promise<void>;
}

async function checkFormat(redis: Redis): Promise<void> {
  const format = await readOrCreate(redis, KEYS.format, String(FORMAT));
  if (!isReadableFormat(Number(format))) {
    throw new StartError(`Redis holds records of format ${format}, and this version reads format ${FORMAT}.`);
  }
  // A full Redis refuses this, and the service must still start in order to empty it. The next start tries again.
  if (Number(format) < FORMAT) await redis.set(KEYS.format, FORMAT).catch(() => {});
}

/** Throws `StartError` or the signal's reason. */
export async function openBackend(
  options: ServiceOptions,
  log: Logger,
  role: 'api' | 'worker',
  signal: AbortSignal,
): Promise<Backend> {
  const undo: (() => unknown)[] = [];
  const close = async (): Promise<void> => {
    while (undo.length > 0) await patiently(undo.pop()!());
  };
  try {
    const { storage, scratch } = await untilAborted(openStorage(options, log), signal);
    undo.push(() => storage.close());
    const connection = await openRedis(options, log, (step) => undo.push(step), signal);
    const { redis } = connection;
    await checkFormat(redis);

    const events = await JobEvents.open(redis, role === 'api');
    undo.push(() => events.close());
    const scripts = new Scripts(redis);
    const [jobs, batches, fleet] = [new JobStore(redis, scripts), new BatchStore(redis), new Fleet(redis)];
    const assets = new Assets(storage, scratch, redis, scripts, options.renderer.limits);
    const documents = new Documents(options, storage, scratch, assets);
    undo.push(() => documents.close());
    const guard = new AddressGuard(options.allowHosts);
    const queue = new RenderQueue(redis);
    undo.push(() => queue.close());
    const webhooks = await Webhooks.open({ options, log, redis, jobs, batches, guard });
    undo.push(() => webhooks.close());
    return {
      options,
      log,
      ...connection,
      jobs,
      batches,
      fleet,
      events,
      queue,
      webhooks,
      storage,
      scratch,
      assets,
      documents,
      guard,
      close,
    };
  } catch (error) {
    await close();
    const isRefusal = (error as Error).name === 'ReplyError';
    throw isRefusal
      ? new StartError(`Redis refuses a command that the service needs: ${(error as Error).message}`)
      : error;
  }
}
