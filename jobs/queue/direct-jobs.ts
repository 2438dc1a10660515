// Jobs that a BullMQ client added itself, with a job document as their data. The first process to meet one gives it a
// record under the same id, and from then on it is like any other.
import type { Backend } from '../service/backend.js';
import { removeJob } from '../housekeeping/expire.js';
import type { StoredJob } from '../records/stored-job.js';
import { checkJob, checkOrFail } from './check-job.js';
import { dequeue } from './end-jobs.js';
import { isTicket, queuePriority, type QueueEntry } from './render-queue.js';

export async function adopt(backend: Backend, entry: QueueEntry): Promise<StoredJob> {
  const id = entry.id!;
  const known = await backend.jobs.read(id);
  if (known?.createdAt === entry.timestamp) return known;
  if (known) {
    // The producer has removed an earlier job and used its id again.
    await backend.jobs.finish([id], 'cancelled');
    await removeJob(backend, id);
  }
  const { fields, assets } = await checkOrFail(() => checkJob(backend, entry.data));
  const creation = await backend.jobs.create([
    { fields: { ...fields, id, direct: true, createdAt: entry.timestamp }, assets },
  ]);
  if (creation.result === 'created') void dequeue(backend, creation.superseded ?? []);
  // With no priority in BullMQ it would go before every job of the API.
  if (!entry.priority) await entry.changePriority({ priority: queuePriority(fields.priority) });
  return (await backend.jobs.read(id))!;
}

/** A job's record, made now if the job is a producer's and has none yet. */
export async function findJob(backend: Backend, id: string): Promise<StoredJob | undefined> {
  const job = await backend.jobs.readWithFrames(id);
  if (job) return job;
  const entry = await backend.queue.find(id);
  return entry && !isTicket(entry.data) && !entry.finishedOn ? adopt(backend, entry) : undefined;
}

/** Adopts those that wait, oldest first, so that their owner and priority count and their assets are kept. */
export async function adoptWaiting(
  backend: Backend,
  list: 'wait' | 'prioritized' | 'delayed' = 'wait',
  limit?: number,
): Promise<void> {
  for (const id of await backend.queue.ids(list, limit)) {
    if (list !== 'wait' && (await backend.jobs.exists(id))) continue;
    const entry = await backend.queue.find(id);
    if (entry && !isTicket(entry.data)) await adopt(backend, entry);
  }
}
