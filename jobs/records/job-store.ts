import type { Redis } from 'ioredis';
import type { RenderReport } from '../../renderer/render-types.js';
import { stageMetrics } from './fleet.js';
import { JOB_STATES, type JobState, type StoredOutput } from './record-types.js';
import { KEYS, type Scripts } from './scripts.js';
import { decodeFields, encodeFields, type StoredJob } from './stored-job.js';

export interface NewJob {
  /** With an `error`, the job is created as failed. */
  fields: Pick<StoredJob, 'format' | 'id' | 'folder' | 'priority'> & Partial<StoredJob>;
  /** Hashes of the assets that must outlive it. */
  assets: string[];
}

export interface NewBatch {
  jobs: NewJob[];
  webhook?: string;
  /** Hashes of the assets that its jobs share, which must outlive all of them. */
  assets: string[];
}

export interface CreateOptions {
  batch?: { id: string; format: number; webhook?: string };
  batchAssets?: string[];
  idempotency?: { key: string; fingerprint: string; seconds: number };
  /** The jobs are refused if more than this many would wait. Without it they are always accepted. */
  maxQueued?: number;
  /** The folder of an earlier record with the same id, which gives way to the new one. */
  replaces?: string;
}

export type Creation =
  | { result: 'created'; superseded?: string[] }
  | { result: 'full' }
  | { result: 'repeated' | 'key-reused' | 'asset-gone'; id: string };

export interface JobUpdate {
  fields?: Partial<StoredJob>;
  /** Amounts to add to whole-number fields. */
  add?: Record<string, number>;
  parts?: Record<string, RenderReport>;
  assets?: string[];
  state?: 'queued';
  /** Published on the progress channel. */
  event?: object;
}

const byNumericKey = <T>(hash: Record<string, string>): Map<number, T> =>
  new Map(
    Object.entries(hash)
      .map(([key, text]): [number, T] => [Number(key), JSON.parse(text)])
      .sort(([a], [b]) => a - b),
  );

/** The records of jobs. They, and not BullMQ's entries, are the truth about a job. */
export class JobStore {
  constructor(
    private readonly redis: Redis,
    private readonly scripts: Scripts,
  ) {}

  create(jobs: NewJob[], { batch, ...options }: CreateOptions = {}): Promise<Creation> {
    return this.scripts.run('create', {
      ...options,
      jobs: jobs.map(({ fields, assets }) => ({
        id: fields.id,
        fields: encodeFields({ ...fields, batch: batch?.id }),
        assets,
      })),
      batch: batch && { id: batch.id, fields: encodeFields(batch) },
    });
  }

  async read(id: string): Promise<StoredJob | undefined> {
    return decodeFields<StoredJob>(await this.redis.hgetall(KEYS.job(id)));
  }

  /** As `read`, but a sequence that has not succeeded lists the frames that it has finished. */
  async readWithFrames(id: string): Promise<StoredJob | undefined> {
    const job = await this.read(id);
    if (!job?.frameCount || job.outputs) return job;
    return { ...job, outputs: [...(await this.frames(id)).values()].flat() };
  }

  async readMany(ids: string[]): Promise<StoredJob[]> {
    return (await Promise.all(ids.map((id) => this.read(id)))).filter((job) => job !== undefined);
  }

  async folders(ids: string[]): Promise<string[]> {
    const folders = await Promise.all(ids.map((id) => this.redis.hget(KEYS.job(id), 'folder')));
    return folders.flatMap((folder) => (folder === null ? [] : (JSON.parse(folder) as string)));
  }

  /** Notes on a producer's finished job that BullMQ is about to be told how it ended. */
  async markReported(id: string, stalls: number): Promise<void> {
    await this.scripts.run('mark-reported', { id, stalls: String(stalls) });
  }

  async exists(id: string): Promise<boolean> {
    return (await this.redis.exists(KEYS.job(id))) === 1;
  }

  /** Returns ids, newest first. A cursor stays valid while jobs come and go. */
  async page(limit: number, cursor?: number, state?: JobState): Promise<{ ids: string[]; cursor?: number }> {
    const from = cursor === undefined ? '+inf' : `(${cursor}`;
    const flat = await this.redis.zrevrangebyscore(KEYS.jobs(state), from, '-inf', 'WITHSCORES', 'LIMIT', 0, limit + 1);
    const ids = flat.filter((_, place) => place % 2 === 0);
    return { ids: ids.slice(0, limit), cursor: ids.length > limit ? Number(flat[2 * limit - 1]) : undefined };
  }

  count(state: JobState): Promise<number> {
    return this.redis.zcard(KEYS.jobs(state));
  }

  /** Returns how often this part has been tried, this time included, or 0 if the job is over. */
  begin(id: string, part: string, maxAttempts: number): Promise<number> {
    return this.scripts.run('begin', { id, part, maxAttempts });
  }

  /** Returns false, and changes nothing, if the job is over. */
  update(id: string, { fields = {}, parts = {}, event, ...rest }: JobUpdate): Promise<boolean> {
    const encoded = { fields: encodeFields(fields), parts: encodeFields(parts), event: JSON.stringify(event) };
    return this.scripts.run('update', { id, ...rest, ...encoded });
  }

  /** Returns how many frames are finished. */
  keepFrame(id: string, part: string, frame: number, outputs: StoredOutput[]): Promise<number> {
    return this.scripts.run('keep-frame', { id, part, frame: String(frame), outputs: JSON.stringify(outputs) });
  }

  async finishedFrames(id: string): Promise<Set<number>> {
    return new Set((await this.redis.hkeys(KEYS.jobFrames(id))).map(Number));
  }

  async frames(id: string): Promise<Map<number, StoredOutput[]>> {
    return byNumericKey(await this.redis.hgetall(KEYS.jobFrames(id)));
  }

  async parts(id: string): Promise<RenderReport[]> {
    return [...byNumericKey<RenderReport>(await this.redis.hgetall(KEYS.jobParts(id))).values()];
  }

  /** Ends those of the jobs that have not ended yet, and returns their ids. */
  finish(
    ids: string[],
    state: Exclude<JobState, 'queued' | 'running'>,
    fields: Partial<StoredJob> = {},
  ): Promise<string[]> {
    return this.scripts.run('finish', {
      ids,
      state,
      fields: encodeFields(fields),
      metrics: stageMetrics(fields.timings),
    });
  }

  finishedBefore(time: number, limit: number): Promise<string[]> {
    return this.redis.zrangebyscore(KEYS.finishedJobs, 0, time, 'LIMIT', 0, limit);
  }

  /** Removes a finished job. A full Redis refuses transactions, so the list that expiry reads is cleared last. */
  async remove(id: string): Promise<void> {
    const steps = this.redis.pipeline().del(KEYS.job(id), KEYS.jobFrames(id), KEYS.jobParts(id));
    for (const list of [KEYS.jobs(), ...JOB_STATES.map(KEYS.jobs), KEYS.finishedJobs]) steps.zrem(list, id);
    await steps.exec();
  }
}
