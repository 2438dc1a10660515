// What workers report through Redis, so that any API process can answer for all of them.
import type { Redis } from 'ioredis';
import { KEYS } from './scripts.js';

export const HEARTBEAT_MS = 4000;
const SILENCE_MS = 3 * HEARTBEAT_MS;

/** Upper bounds, in seconds. */
export const STAGE_BUCKETS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 1800, Infinity];

/** What one job's timings add to the metrics hash. */
export function stageMetrics(timings: Record<string, number> = {}): Record<string, string> {
  const entries = Object.entries(timings).filter(([, milliseconds]) => Number.isFinite(milliseconds));
  return Object.fromEntries(
    entries.flatMap(([stage, milliseconds]) => [
      [`sum:${stage}`, (milliseconds / 1000).toFixed(6)],
      [`bucket:${stage}:${STAGE_BUCKETS.find((bound) => milliseconds <= bound * 1000)}`, '1'],
    ]),
  );
}

export class Fleet {
  constructor(private readonly redis: Redis) {}

  /** Says that a worker has rendered and is still able to. */
  async beat(worker: string): Promise<void> {
    const now = await this.now();
    await this.redis
      .multi()
      .zadd(KEYS.workers, now, worker)
      .zremrangebyscore(KEYS.workers, 0, now - SILENCE_MS)
      .exec();
  }

  async withdraw(worker: string): Promise<void> {
    await this.redis.zrem(KEYS.workers, worker);
  }

  async readyWorkers(): Promise<number> {
    return this.redis.zcount(KEYS.workers, (await this.now()) - SILENCE_MS, '+inf');
  }

  metrics(): Promise<Record<string, string>> {
    return this.redis.hgetall(KEYS.metrics);
  }

  /** It reads Redis's clock, since the machines' clocks may disagree. */
  private async now(): Promise<number> {
    const [seconds, microseconds] = await this.redis.time();
    return Number(seconds) * 1000 + Math.floor(Number(microseconds) / 1000);
  }
}
