import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs/promises';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import type { Logger } from 'pino';
import { StartError } from '../service/start-error.js';
import { noRedisServer } from './check-redis.js';
import { redisClient } from './connect.js';
import { withStartLock } from './start-lock.js';

const KEEPER_NAME = 'firstlight-keeper';
/** macOS allows 104 bytes, and Linux 108. */
const MAX_SOCKET_PATH = 100;
const CONFIGURATION = {
  port: '0',
  unixsocketperm: '700',
  appendonly: 'yes',
  appendfsync: 'always',
  save: '',
  'maxmemory-policy': 'noeviction',
  loglevel: 'warning',
  logfile: 'redis.log',
  pidfile: 'redis.pid',
};

const isListening = (socket: string): Promise<boolean> =>
  new Promise((resolve) => {
    const probe = net.connect(socket, () => resolve(Boolean(probe.destroy())));
    probe.on('error', () => resolve(false));
  });

async function socketFor(folder: string): Promise<string> {
  const beside = path.join(folder, 'redis.sock');
  if (Buffer.byteLength(beside) <= MAX_SOCKET_PATH) return beside;
  const name = `firstlight-${createHash('sha256').update(folder).digest('hex').slice(0, 16)}`;
  const short = path.join(os.tmpdir().length < 60 ? os.tmpdir() : '/tmp', name);
  await fs.mkdir(short, { recursive: true, mode: 0o700 });
  if ((await fs.lstat(short)).uid !== os.userInfo().uid) throw new StartError(`${short} belongs to another user.`);
  return path.join(short, 'redis.sock');
}

/**
 * A durable Redis in the data folder, reachable only through a Unix socket. Each process that uses the folder is one
 * of its keepers: any of them starts it when it is not running, and the last to leave stops it. So one left behind
 * by a killed server is simply used again.
 */
export class PrivateRedis {
  private readonly keeper: Redis;
  private reviving?: Promise<void>;
  private leaving = false;

  private constructor(
    private readonly folder: string,
    private readonly socket: string,
  ) {
    this.keeper = redisClient(this.url, { connectionName: KEEPER_NAME });
  }

  static async join(data: string, log: Logger): Promise<PrivateRedis> {
    await fs.mkdir(path.join(data, 'redis'), { recursive: true, mode: 0o700 });
    const folder = await fs.realpath(path.join(data, 'redis'));
    const redis = new PrivateRedis(folder, await socketFor(folder));
    await redis.ensureRunning();
    redis.keeper.on('reconnecting', () => redis.revive(log));
    redis.keeper.connect().catch(() => {});
    return redis;
  }

  get url(): string {
    return `unix://${this.socket}`;
  }

  async leave(): Promise<void> {
    this.leaving = true;
    await this.reviving;
    this.keeper.disconnect();
    await this.locked(async () => {
      if (!(await isListening(this.socket))) return;
      const last = redisClient(this.url, { retryStrategy: () => null });
      const ended = new Promise((resolve) => last.once('end', resolve));
      // A round trip, so that Redis has seen this process's own keeper go.
      await last.ping();
      const clients = (await last.client('LIST')) as string;
      if (clients.includes(`name=${KEEPER_NAME} `)) return last.disconnect();
      last.shutdown().catch(() => last.disconnect());
      await ended;
    });
  }

  private revive(log: Logger): void {
    if (this.leaving) return;
    this.reviving ??= this.ensureRunning()
      .catch(async (error) => {
        log.error({ err: error }, 'the private Redis could not be restarted');
        await sleep(1000);
      })
      .finally(() => (this.reviving = undefined));
  }

  private locked(work: () => Promise<void>): Promise<void> {
    return withStartLock(path.join(this.folder, 'start.lock'), work);
  }

  private ensureRunning(): Promise<void> {
    return this.locked(async () => {
      if (await isListening(this.socket)) return;
      const settings = Object.entries({ ...CONFIGURATION, unixsocket: this.socket });
      // In a group of its own, so that Ctrl-C does not stop it before the running job is put back.
      const child = spawn(
        'redis-server',
        settings.flatMap(([name, value]) => [`--${name}`, value]),
        {
          cwd: this.folder,
          detached: true,
          stdio: 'ignore',
        },
      );
      let failure: Promise<Error> | Error | undefined;
      child.on('error', () => (failure = noRedisServer()));
      child.on('exit', () => (failure ??= this.explainExit()));
      child.unref();
      while (!(await isListening(this.socket))) {
        if (failure) throw await failure;
        await sleep(10);
      }
    });
  }

  private async explainExit(): Promise<Error> {
    const log = path.join(this.folder, CONFIGURATION.logfile);
    const lastLine = (await fs.readFile(log, 'utf8').catch(() => '')).trim().split('\n').at(-1);
    return new StartError(`The private Redis did not start. ${log} ends: ${lastLine}`);
  }
}
