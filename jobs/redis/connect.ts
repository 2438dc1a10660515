import net from 'node:net';
import { Redis, type RedisOptions } from 'ioredis';
import { StartError } from '../service/start-error.js';
import { needsAnotherConnection } from './refusals.js';

const RECONNECT_MS = 200;
/** What `reconnectOnError` returns to have the refused command sent again on the new connection. */
const RECONNECT_AND_RESEND = 2;

export const withoutPassword = (url: string): string => url.replace(/\/\/[^/]*@/, '//');

/** Hosted services pick the certificate, or the whole database, by the name that the TLS handshake carries. */
function tlsOptions(url: string): Pick<RedisOptions, 'tls'> {
  if (!url.startsWith('rediss://')) return {};
  const host = new URL(url).hostname.replace(/^\[(.*)\]$/, '$1');
  return { tls: net.isIP(host) ? {} : { servername: host } };
}

/** Makes no connection until asked. Once it has one, commands wait through an outage for as long as it lasts. */
export function redisClient(url: string, options: Pick<RedisOptions, 'connectionName' | 'retryStrategy'> = {}): Redis {
  const all = {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    // The check uses INFO, which a user may lack. A server that is still loading refuses commands, and that is enough.
    enableReadyCheck: false,
    retryStrategy: () => RECONNECT_MS,
    reconnectOnError: (error: Error) => needsAnotherConnection(error) && RECONNECT_AND_RESEND,
    ...options,
  } satisfies RedisOptions;
  const [, path, database = 0] = /^unix:\/\/(.*?)(?:\?db=(\d+))?$/s.exec(url) ?? [];
  const client = path
    ? new Redis({ ...all, path, db: Number(database) })
    : new Redis(url, { ...all, ...tlsOptions(url) });
  // With no listener, ioredis prints each failed attempt.
  return client.on('error', () => {});
}

/** Connects, trying for `patienceMs` since Redis may be starting too. Throws `StartError` or the signal's reason. */
export function connectRedis(url: string, patienceMs: number, signal?: AbortSignal): Promise<Redis> {
  signal?.throwIfAborted();
  const client = redisClient(url);
  return new Promise((resolve, reject) => {
    let cause = 'no answer';
    const stopWatching = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', giveUp);
      client.off('error', onError);
    };
    const giveUp = (): void => {
      stopWatching();
      client.disconnect();
      const message = `Redis at ${withoutPassword(url)} cannot be reached (${cause}). Check --redis.`;
      reject(signal?.aborted ? signal.reason : new StartError(message));
    };
    const onError = (error: NodeJS.ErrnoException): void => {
      cause = error.code ?? error.message;
      if (error.name === 'ReplyError') giveUp();
    };
    const timer = setTimeout(giveUp, patienceMs);
    signal?.addEventListener('abort', giveUp);
    client.on('error', onError).once('ready', () => {
      stopWatching();
      resolve(client);
    });
    client.connect().catch(() => {});
  });
}
