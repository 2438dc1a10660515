import type { Redis } from 'ioredis';
import type { Logger } from 'pino';
import { untilAborted } from '../async/abort.js';
import type { ServiceOptions } from '../service/service-options.js';
import { StartError } from '../service/start-error.js';
import { inspectRedis } from './check-redis.js';
import { connectRedis, withoutPassword } from './connect.js';
import { RedisHealth } from './health.js';
import { PrivateRedis } from './private-redis.js';

const CONNECT_PATIENCE_MS = 10_000;

export interface OpenRedis {
  redis: Redis;
  health: RedisHealth;
  /** Resolves, with the remedy, if the private Redis has stopped and cannot start again. */
  redisLost: Promise<StartError>;
}

/** Connects to the operator's Redis or to the private one, and checks it. Throws `StartError` or the signal's reason. */
export async function openRedis(
  options: Pick<ServiceOptions, 'redis' | 'data'>,
  log: Logger,
  onClose: (step: () => unknown) => void,
  signal: AbortSignal,
): Promise<OpenRedis> {
  const own = options.redis === undefined ? await PrivateRedis.join(options.data, log, signal) : undefined;
  onClose(() => own?.leave());
  const url = options.redis ?? own!.url;
  const redis = await connectRedis(url, CONNECT_PATIENCE_MS, signal);
  onClose(() => redis.disconnect());

  const { risks, allowsInfo } = await untilAborted(inspectRedis(redis), signal);
  for (const risk of risks) log.warn(risk);
  // BullMQ reads this from the connection's options, and would otherwise call INFO itself.
  Object.assign(redis.options, { skipVersionCheck: !allowsInfo });

  const health = new RedisHealth(redis, log);
  onClose(() => health.close());
  if (!(await untilAborted(health.check(CONNECT_PATIENCE_MS), signal)).answers) {
    const causes = 'it is a replica, or is still loading its data';
    throw new StartError(`Redis at ${withoutPassword(url)} takes no writes: ${causes}. Point --redis at the primary.`);
  }
  return { redis, health, redisLost: own?.lost ?? new Promise(() => {}) };
}
