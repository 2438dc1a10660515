import { Redis, type RedisOptions } from 'ioredis';
import { StartError } from '../service/start-error.js';

const RECONNECT_MS = 200;

export const withoutPassword = (url: string): string => url.replace(/\/\/[^/]*@/, '//');

/** Makes no connection until asked. Once it has one, commands wait through an outage for as long as it lasts. */
export function redisClient(url: string, options: Pick<RedisOptions, 'connectionName' | 'retryStrategy'> = {}): Redis {
  const all = { lazyConnect: true, maxRetriesPerRequest: null, retryStrategy: () => RECONNECT_MS, ...options };
  const client = url.startsWith('unix://')
    ? new Redis({ ...all, path: url.slice('unix://'.length) })
    : new Redis(url, all);
  // Whoever cares listens too. With no listener, ioredis prints each failed attempt.
  return client.on('error', () => {});
}

/** Connects, trying for `patienceMs` since Redis may be starting too. Throws `StartError`. */
export function connectRedis(url: string, patienceMs: number): Promise<Redis> {
  const client = redisClient(url);
  return new Promise((resolve, reject) => {
    let cause = 'no answer';
    const giveUp = (): void => {
      clearTimeout(timer);
      client.disconnect();
      reject(new StartError(`Redis at ${withoutPassword(url)} cannot be reached (${cause}). Check --redis.`));
    };
    const onError = (error: NodeJS.ErrnoException): void => {
      cause = error.code ?? error.message;
      if (error.name === 'ReplyError') giveUp();
    };
    const timer = setTimeout(giveUp, patienceMs);
    client.on('error', onError).once('ready', () => {
      clearTimeout(timer);
      resolve(client.off('error', onError));
    });
    client.connect().catch(() => {});
  });
}
