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

/** The server's version, and the ways in which its configuration could lose jobs. Throws if it is too old. */
export async function inspectRedis(redis: Redis): Promise<{ version: string; risks: string[] }> {
  const info = await redis.info();
  const field = (name: string): string | undefined => new RegExp(`^${name}:(.*?)\r?$`, 'm').exec(info)?.[1];
  const version = field('redis_version') ?? 'unknown';
  requireVersion(version);
  const risks = [];
  if ((field('maxmemory_policy') ?? 'noeviction') !== 'noeviction')
    risks.push('Redis may evict jobs: set "maxmemory-policy noeviction".');
  if (field('aof_enabled') === '0') risks.push('Redis will forget jobs if it restarts: set "appendonly yes".');
  return { version, risks };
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
