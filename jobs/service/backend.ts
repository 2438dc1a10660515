import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import type { Logger } from 'pino';
import { FORMAT } from './format.js';
import { AddressGuard } from '../network/address-guard.js';
import { RenderQueue } from '../queue/render-queue.js';
import { BatchStore } from '../records/batch-store.js';
import { JobEvents } from '../records/events.js';
import { Fleet } from '../records/fleet.js';
import { JobStore } from '../records/job-store.js';
import { KEYS, Scripts } from '../records/scripts.js';
import { inspectRedis } from '../redis/check-redis.js';
import { connectRedis } from '../redis/connect.js';
import { PrivateRedis } from '../redis/private-redis.js';
import type { ServiceOptions } from './service-options.js';
import { StartError } from './start-error.js';
import { Assets } from '../storage/assets.js';
import { openStorage } from '../storage/open-storage.js';
import type { Scratch } from '../storage/scratch.js';
import type { Storage } from '../storage/storage.js';
import { Webhooks } from '../webhooks/webhooks.js';

const CONNECT_PATIENCE_MS = 10_000;
/** A private Redis is known to be coming, but may have a long log to replay. */
const REPLAY_PATIENCE_MS = 300_000;
const CLOSE_PATIENCE_MS = 2000;

/** One process's connections to what all processes share. */
export interface Backend {
  options: ServiceOptions;
  log: Logger;
  redis: Redis;
  jobs: JobStore;
  batches: BatchStore;
  fleet: Fleet;
  events: JobEvents;
  queue: RenderQueue;
  webhooks: Webhooks;
  storage: Storage;
  scratch: Scratch;
  assets: Assets;
  guard: AddressGuard;
  close(): Promise<void>;
}

/** For steps of a shutdown that need Redis, which may be gone for good. */
export async function patiently(work: Promise<unknown> | unknown, milliseconds = CLOSE_PATIENCE_MS): Promise<void> {
  const timer = new AbortController();
  await Promise.race([work, sleep(milliseconds, undefined, timer)]).catch(() => {});
  timer.abort();
}

async function checkFormat(redis: Redis): Promise<void> {
  await redis.setnx(KEYS.format, FORMAT);
  const format = await redis.get(KEYS.format);
  if (Number(format) === FORMAT) return;
  throw new StartError(`Redis holds records of format ${format}, and this version reads format ${FORMAT}.`);
}

function logOutages(redis: Redis, log: Logger): void {
  redis.once('reconnecting', () => {
    log.warn('the connection to Redis is lost');
    redis.once('ready', () => {
      log.info('the connection to Redis is back');
      logOutages(redis, log);
    });
  });
}

/** Throws `StartError`. */
export async function openBackend(options: ServiceOptions, log: Logger, role: 'api' | 'worker'): Promise<Backend> {
  const undo: (() => unknown)[] = [];
  const close = async (): Promise<void> => {
    while (undo.length > 0) await patiently(undo.pop()!());
  };
  try {
    const { storage, scratch } = await openStorage(options);
    undo.push(() => storage.close());
    const privateRedis = options.redis === undefined ? await PrivateRedis.join(options.data, log) : undefined;
    undo.push(() => privateRedis?.leave());
    const redis = await connectRedis(
      options.redis ?? privateRedis!.url,
      privateRedis ? REPLAY_PATIENCE_MS : CONNECT_PATIENCE_MS,
    );
    undo.push(() => redis.disconnect());
    for (const risk of (await inspectRedis(redis)).risks) log.warn(risk);
    await checkFormat(redis);
    logOutages(redis, log);

    const events = await JobEvents.open(redis, role === 'api');
    undo.push(() => events.close());
    const scripts = new Scripts(redis);
    const [jobs, batches, fleet] = [new JobStore(redis, scripts), new BatchStore(redis), new Fleet(redis)];
    const assets = new Assets(storage, scratch, redis, scripts, options.renderer.limits);
    const guard = new AddressGuard(options.allowHosts);
    const queue = new RenderQueue(redis);
    undo.push(() => queue.close());
    const webhooks = await Webhooks.open({ options, log, redis, jobs, batches, guard });
    undo.push(() => webhooks.close());
    return {
      options,
      log,
      redis,
      jobs,
      batches,
      fleet,
      events,
      queue,
      webhooks,
      storage,
      scratch,
      assets,
      guard,
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}
