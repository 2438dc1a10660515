import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import fs from 'node:fs/promises';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import type { Logger } from 'pino';
import { patiently } from '../async/abort.js';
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
/** A long log takes minutes to replay. */
const REPLAY_PATIENCE_MS = 300_000;
const PING_MS = 1000;

/** Redis listens before it has replayed its log, and may still exit on finding the log damaged. */
const stateOf = (socket: string): Promise<'absent' | 'busy' | 'ready'> =>
  new Promise((resolve) => {
    const probe = net.connect(socket).setTimeout(PING_MS);
    const answer = (state: 'absent' | 'busy' | 'ready'): void => void (probe.destroy(), resolve(state));
    probe.on('data', (reply) => answer(String(reply).startsWith('-LOADING') ? 'busy' : 'ready'));
    probe.on('timeout', () => answer('busy'));
    probe.on('error', ({ code }: NodeJS.ErrnoException) => answer(code === 'EAGAIN' ? 'busy' : 'absent'));
    probe.on('close', () => answer('absent'));
    probe.write('PING\r\n');
  });

const DAMAGE = /redis-check-aof|(reading|loading) the (append only|AOF)|AOF manifest/i;

/** No restart can help until someone has repaired the append-only file. */
class DamagedLog extends StartError {}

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
  /** Resolves, with the remedy, if it has stopped and cannot start again. */
  readonly lost: Promise<StartError>;
  private readonly keeper: Redis;
  private readonly leaving = new AbortController();
  private reportLoss!: (error: StartError) => void;
  private reviving?: Promise<void>;

  private constructor(
    private readonly folder: string,
    private readonly socket: string,
  ) {
    this.keeper = redisClient(this.url, { connectionName: KEEPER_NAME });
    this.lost = new Promise((resolve) => (this.reportLoss = resolve));
  }

  /** Resolves once it has replayed its log. Throws `StartError` or the signal's reason. */
  static async join(data: string, log: Logger, signal?: AbortSignal): Promise<PrivateRedis> {
    await fs.mkdir(path.join(data, 'redis'), { recursive: true, mode: 0o700 });
    const folder = await fs.realpath(path.join(data, 'redis'));
    const redis = new PrivateRedis(folder, await socketFor(folder));
    await redis.ensureRunning(signal).catch(async (error) => {
      await patiently(redis.leave());
      throw error;
    });
    redis.keeper.on('reconnecting', () => redis.revive(log));
    redis.keeper.connect().catch(() => {});
    return redis;
  }

  get url(): string {
    return `unix://${this.socket}`;
  }

  async leave(): Promise<void> {
    this.leaving.abort();
    await this.reviving;
    this.keeper.disconnect();
    await this.locked(async () => {
      if ((await stateOf(this.socket)) === 'absent') return;
      const last = redisClient(this.url, { retryStrategy: () => null });
      const ended = new Promise((resolve) => last.once('end', resolve));
      // After one round trip, Redis has seen this process's own keeper go.
      await last.client('ID');
      const clients = (await last.client('LIST')) as string;
      if (clients.includes(`name=${KEEPER_NAME} `)) return last.disconnect();
      last.shutdown().catch(() => last.disconnect());
      await ended;
    });
  }

  private revive(log: Logger): void {
    const { signal } = this.leaving;
    if (signal.aborted) return;
    this.reviving ??= this.ensureRunning(signal)
      .catch(async (error) => {
        if (signal.aborted) return;
        log.error({ err: error }, 'the private Redis could not be restarted');
        if (error instanceof DamagedLog) this.reportLoss(error);
        await sleep(1000, undefined, { signal }).catch(() => {});
      })
      .finally(() => (this.reviving = undefined));
  }

  private locked(work: () => Promise<void>): Promise<void> {
    return withStartLock(path.join(this.folder, 'start.lock'), work);
  }

  private async ensureRunning(signal?: AbortSignal): Promise<void> {
    const deadline = Date.now() + REPLAY_PATIENCE_MS;
    let server: { failure?: Promise<Error> } | undefined;
    const startIfAbsent = async (): Promise<void> => {
      while (!server?.failure && (await stateOf(this.socket)) === 'absent') {
        server ??= await this.spawnServer();
        await sleep(10);
      }
    };
    // The lock makes sure that a process which is leaving has finished stopping the server.
    await this.locked(startIfAbsent);
    for (let state = await stateOf(this.socket); state !== 'ready'; state = await stateOf(this.socket)) {
      signal?.throwIfAborted();
      if (server?.failure) throw await server.failure;
      if (Date.now() > deadline) throw new StartError(`The private Redis in ${this.folder} does not answer.`);
      await (state === 'absent' ? this.locked(startIfAbsent) : sleep(25));
    }
  }

  private async spawnServer(): Promise<{ failure?: Promise<Error> }> {
    const logFile = path.join(this.folder, CONFIGURATION.logfile);
    const logStart = (await fs.stat(logFile).catch(() => undefined))?.size ?? 0;
    const settings = Object.entries({ ...CONFIGURATION, unixsocket: this.socket });
    const flags = settings.flatMap(([name, value]) => [`--${name}`, value]);
    // It has a process group of its own, so that Ctrl-C does not stop it before the running job is put back.
    const child = spawn('redis-server', flags, { cwd: this.folder, detached: true, stdio: 'ignore' });
    const server: { failure?: Promise<Error> } = {};
    child.on('error', () => (server.failure = Promise.resolve(noRedisServer())));
    child.on('exit', () => (server.failure ??= this.explainExit(logFile, logStart)));
    child.unref();
    return server;
  }

  private async explainExit(logFile: string, logStart: number): Promise<Error> {
    const said = (await text(createReadStream(logFile, { start: logStart })).catch(() => '')).trim();
    const lastWords = `${logFile} ends: ${said.split('\n').at(-1)}`;
    if (!DAMAGE.test(said)) return new StartError(`The private Redis did not start. ${lastWords}`);
    // Redis 7 splits its log into several files, which a manifest lists.
    const manifest = path.join(this.folder, 'appendonlydir', 'appendonly.aof.manifest');
    const file = existsSync(manifest) ? manifest : path.join(this.folder, 'appendonly.aof');
    return new DamagedLog(
      `The private Redis's log is damaged, as after a power loss. Keep a copy of ${this.folder}, run ` +
        `redis-check-aof --fix "${file}" to cut off the damaged end, and start again. ${logFile} has the details.`,
    );
  }
}
