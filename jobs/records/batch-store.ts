import type { Redis } from 'ioredis';
import { batchUrl, JOB_STATES, type BatchRecord, type JobState } from './record-types.js';
import { KEYS } from './scripts.js';
import { decodeFields, isoTime } from './stored-job.js';

export interface StoredBatch extends Partial<Record<JobState, number>> {
  format: number;
  id: string;
  total: number;
  webhook?: string;
  createdAt: number;
  finishedAt?: number;
}

function stateOf({ queued, running, succeeded, failed, cancelled }: BatchRecord['counts']): BatchRecord['state'] {
  if (queued + running > 0) return running + succeeded > 0 ? 'running' : 'queued';
  if (cancelled > 0) return 'cancelled';
  return failed > 0 ? 'failed' : 'succeeded';
}

export function batchRecordOf(batch: StoredBatch): BatchRecord {
  const { id, total } = batch;
  const counts = Object.fromEntries(JOB_STATES.map((state) => [state, batch[state] ?? 0])) as BatchRecord['counts'];
  const times = { createdAt: isoTime(batch.createdAt)!, finishedAt: isoTime(batch.finishedAt) };
  return { id, state: stateOf(counts), total, counts, archive: `${batchUrl(id)}/archive`, ...times };
}

/** Batches are created with their jobs, and their counts change with their jobs' states: this only reads and removes. */
export class BatchStore {
  constructor(private readonly redis: Redis) {}

  async read(id: string): Promise<StoredBatch | undefined> {
    return decodeFields<StoredBatch>(await this.redis.hgetall(KEYS.batch(id)));
  }

  /** In the order in which they were given. */
  async jobIds(id: string, offset = 0, limit = 2 ** 31): Promise<string[]> {
    return limit === 0 ? [] : this.redis.lrange(KEYS.batchJobs(id), offset, offset + limit - 1);
  }

  finishedBefore(time: number, limit: number): Promise<string[]> {
    return this.redis.zrangebyscore(KEYS.finishedBatches, 0, time, 'LIMIT', 0, limit);
  }

  async remove(id: string): Promise<void> {
    await this.redis.pipeline().del(KEYS.batch(id), KEYS.batchJobs(id)).zrem(KEYS.finishedBatches, id).exec();
  }
}
