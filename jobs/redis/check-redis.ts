import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import type { Redis } from 'ioredis';
import { StartError } from '../service/start-error.js';
import { connectRedis, withoutPassword } from './connect.js';

export const noRedisServer = (): StartError =>
  new StartError('redis-server is not installed. Run "npm run setup", or point --redis at a running Redis.');

function requireVersion(version: string): void {
  const [major, minor] = version.split('.').map(Number);
  if (major < 6 || (major === 6 && minor < 2))
    throw new StartError(`Redis ${version} is too old: 6.2 or later is needed.`);
}

export interface RedisFacts {
  version: string;
  /** Ways in which its configuration could lose jobs. */
  risks: string[];
  allowsInfo: boolean;
}

/** Hosted services often deny or remove INFO. HELLO is open to every user, and tells the version and the mode. */
async function describe(redis: Redis): Promise<{ fields: Map<unknown, string>; allowsInfo: boolean }> {
  const info = await redis.info().catch(() => undefined);
  if (info !== undefined) {
    const lines = [...info.matchAll(/^(?:redis_)?(\w+):(.*?)\r?$/gm)];
    return { fields: new Map(lines.map(([, name, value]) => [name, value])), allowsInfo: true };
  }
  const flat = (await redis.call('HELLO').catch(() => [])) as string[];
  return { fields: new Map(flat.flatMap((name, i) => (i % 2 === 0 ? [[name, flat[i + 1]]] : []))), allowsInfo: false };
}

/** Throws `StartError` for a server that the service cannot use. */
export async function inspectRedis(redis: Redis): Promise<RedisFacts> {
  const { fields, allowsInfo } = await describe(redis);
  const version = fields.get('version') ?? 'unknown';
  requireVersion(version);
  if (fields.get('mode') === 'cluster' || fields.get('cluster_enabled') === '1')
    throw new StartError('Redis Cluster is not supported. Point --redis at a Redis with cluster mode turned off.');
  if (fields.get('mode') === 'sentinel')
    throw new StartError('This address is a Redis Sentinel. Point --redis at the primary itself.');
  const risks = [];
  if ((fields.get('maxmemory_policy') ?? 'noeviction') !== 'noeviction')
    risks.push('Redis may evict jobs: set "maxmemory-policy noeviction".');
  if (fields.get('aof_enabled') === '0') risks.push('Redis will forget jobs if it restarts: set "appendonly yes".');
  return { version, risks, allowsInfo };
}

/** Describes the Redis at `url`, or else the `redis-server` that a private one would use. Throws `StartError`. */
export async function checkRedis(url?: string): Promise<string> {
  if (url === undefined) {
    const { stdout } = await promisify(execFile)('redis-server', ['--version']).catch(() => {
      throw noRedisServer();
    });
    const version = /v=(\S+)/.exec(stdout)?.[1] ?? 'unknown';
    requireVersion(version);
    return `redis-server ${version}`;
  }
  const redis = await connectRedis(url, 2000);
  const { version, risks } = await inspectRedis(redis).finally(() => redis.disconnect());
  return [`Redis ${version} at ${withoutPassword(url)}.`, ...risks].join(' ');
}
