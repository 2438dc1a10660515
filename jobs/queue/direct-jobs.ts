// Jobs that a BullMQ client added itself, with a job document as their data. The first process to meet one gives it a
// record under the same id, and from then on it is like any other.
import { JobError } from '../../renderer/problems.js';
import { failedJob } from '../documents/documents.js';
import { jsonText } from '../documents/json-text.js';
import type { NewJob } from '../records/job-store.js';
import { isFinal } from '../records/record-types.js';
import type { Backend } from '../service/backend.js';
import type { StoredJob } from '../records/stored-job.js';
import { outputFolder } from '../storage/storage.js';
import { dequeue } from './end-jobs.js';
import { isTicket, queuePriority, type QueueEntry } from './render-queue.js';

/**
 * Whether BullMQ's `retry()` has brought back an entry whose record has ended. It may have reset the count of attempts.
 * The worker that holds the entry can still tell: the end was reported, and no crash has returned the entry since.
 */
function isRetried(known: StoredJob, entry: QueueEntry, isHeld: boolean): boolean {
  if (!isFinal(known.state) || entry.finishedOn) return false;
  return entry.attemptsMade > (known.earlierRuns ?? 0) || (isHeld && known.reportedAtStalls === entry.stalledCounter);
}

/** There is nobody to refuse, so a faulty job becomes a failed record. */
async function checkEntry({ documents }: Backend, { data }: QueueEntry): Promise<NewJob> {
  try {
    const text = jsonText(JSON.stringify(data ?? null));
    return await documents.checkJob({ text, subject: 'The job', query: {}, files: new Map() });
  } catch (error) {
    if (error instanceof JobError) return failedJob(error);
    throw error;
  }
}

/**
 * The record of a producer's entry. A retried entry gets a new one, as does an id that the producer has used again.
 * @param isHeld The caller is the worker that has just taken the entry.
 */
export async function adopt(backend: Backend, entry: QueueEntry, isHeld = false): Promise<StoredJob> {
  const id = entry.id!;
  const known = await backend.jobs.read(id);
  if (known?.createdAt === entry.timestamp && !isRetried(known, entry, isHeld)) return known;
  const { fields, assets } = await checkEntry(backend, entry);
  const own = { id, direct: true, createdAt: entry.timestamp, earlierRuns: entry.attemptsMade };
  const creation = await backend.jobs.create([{ fields: { ...fields, ...own }, assets }], { replaces: known?.folder });
  if (known) await backend.storage.removeFolder(outputFolder(known.folder));
  if (creation.result === 'created') void dequeue(backend, creation.superseded ?? []);
  // With no priority in BullMQ it would go before every job of the API, and so would a retried sequence.
  if (!entry.priority || known) await entry.changePriority({ priority: queuePriority(fields.priority) });
  return (await backend.jobs.read(id))!;
}

/** A job's record, made now if the job is a producer's and has none yet, or has been retried. */
export async function findJob(backend: Backend, id: string): Promise<StoredJob | undefined> {
  const job = await backend.jobs.readWithFrames(id);
  if (job && !(job.direct && isFinal(job.state))) return job;
  const entry = await backend.queue.find(id);
  if (!entry || isTicket(entry.data) || entry.finishedOn) return job;
  const adopted = await adopt(backend, entry);
  return adopted.folder === job?.folder ? job : adopted;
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
