import type { Backend } from '../service/backend.js';
import { mapLimited } from '../async/map-limited.js';

/** Tidies up after jobs that were ended from outside. It never fails: a worker would drop their entries anyway. */
export async function dequeue({ jobs, queue, webhooks, log }: Backend, ids: string[]): Promise<void> {
  if (ids.length === 0) return;
  try {
    await mapLimited(ids, 32, async (id) => {
      const job = await jobs.read(id);
      log.info({ jobId: id }, `job ${job?.state}`);
      // A producer's own entry stays, so that it fails in its turn and the producer hears of it.
      if (!job?.direct) await queue.remove(id);
    });
    await webhooks.queueDue();
  } catch (error) {
    log.warn({ err: error }, 'ended jobs could not be taken off the queue');
  }
}

/** The records end at once. Workers that run these jobs hear of it and stop. */
export async function cancelJobs(backend: Backend, ids: string[]): Promise<void> {
  void dequeue(backend, await backend.jobs.finish(ids, 'cancelled'));
}
