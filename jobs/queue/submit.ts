import { createHash, randomUUID } from 'node:crypto';
import { JobError } from '../../renderer/problems.js';
import type { Backend } from '../service/backend.js';
import { FORMAT } from '../service/format.js';
import { missingAsset } from '../inputs/asset-references.js';
import type { CreateOptions, NewBatch, NewJob } from '../records/job-store.js';
import { ServiceError } from '../service/service-error.js';
import { dequeue } from './end-jobs.js';

const IDEMPOTENCY_SECONDS = 86_400;

export interface Submission {
  id: string;
  /** An earlier request with the same idempotency key made it. */
  repeated: boolean;
}

const sha256 = (text: string): string => createHash('sha256').update(text).digest('hex');

function idempotencyOf(scope: string, key: string | undefined, jobs: NewJob[]): CreateOptions['idempotency'] {
  if (key === undefined) return undefined;
  const contents = jobs.map(({ fields }) => [fields.document ?? fields.error, fields.defaults, fields.sharedFiles]);
  const fingerprint = sha256(JSON.stringify(contents));
  return { key: `${scope}:${sha256(key)}`, fingerprint, seconds: IDEMPOTENCY_SECONDS };
}

/**
 * The record comes before the queue's entry. If this process dies in between, housekeeping adds the entry.
 * Returns the earlier id if the request is a repeat.
 */
async function createRecords(backend: Backend, jobs: NewJob[], options: CreateOptions): Promise<string | undefined> {
  const { maxQueuedJobs } = backend.options;
  const creation = await backend.jobs.create(jobs, { ...options, maxQueued: maxQueuedJobs });
  switch (creation.result) {
    case 'created':
      void dequeue(backend, creation.superseded ?? []);
      return undefined;
    case 'repeated':
      return creation.id;
    case 'key-reused':
      throw new JobError('idempotency-key-reused', 'This Idempotency-Key was already used for a different request.');
    case 'asset-gone':
      throw missingAsset(creation.id);
    case 'full':
      throw new ServiceError(
        'queue-full',
        `The queue is full: at most ${maxQueuedJobs} jobs may wait. Try again later.`,
      );
  }
}

/** A job that has a record will be rendered, so its client must not be told that it was refused. */
const leaveToHousekeeping =
  ({ log }: Backend) =>
  (error: unknown): void =>
    log.warn({ err: error }, 'an accepted job could not be queued yet');

/** Throws `JobError` or `ServiceError`. */
export async function submitJob(backend: Backend, job: NewJob, idempotencyKey?: string): Promise<Submission> {
  const earlier = await createRecords(backend, [job], { idempotency: idempotencyOf('job', idempotencyKey, [job]) });
  if (earlier) return { id: earlier, repeated: true };
  await backend.queue.add(job.fields).catch(leaveToHousekeeping(backend));
  backend.log.info({ jobId: job.fields.id }, 'job queued');
  return { id: job.fields.id, repeated: false };
}

export async function submitBatch(
  backend: Backend,
  { jobs, webhook, assets }: NewBatch,
  idempotencyKey?: string,
): Promise<Submission> {
  const batch = { id: randomUUID(), format: FORMAT, webhook };
  const earlier = await createRecords(backend, jobs, {
    batch,
    batchAssets: assets,
    idempotency: idempotencyOf('batch', idempotencyKey, jobs),
  });
  if (earlier) return { id: earlier, repeated: true };
  await backend.queue
    .addBatch(
      batch.id,
      jobs.map(({ fields }) => fields).filter(({ error }) => !error),
    )
    .catch(leaveToHousekeeping(backend));
  backend.log.info({ batchId: batch.id, jobs: jobs.length }, 'batch queued');
  return { id: batch.id, repeated: false };
}
