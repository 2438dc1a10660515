import type { Backend } from '../service/backend.js';
import { cancelJobs } from '../queue/end-jobs.js';
import { isFinal } from '../records/record-types.js';

const CHECKED_AT_ONCE = 1000;
/** A job this young may have its record while its entry in the queue is still being added. */
const GRACE_MS = 5000;

/** Finds unfinished records that no entry of the queue will ever come back to. Each run goes on where the last ended. */
export class Reconciler {
  private readonly cursors: { queued?: number; running?: number } = {};

  constructor(private readonly backend: Backend) {}

  async run(): Promise<void> {
    const { jobs, queue } = this.backend;
    for (const state of ['queued', 'running'] as const) {
      const { ids, cursor } = await jobs.page(CHECKED_AT_ONCE, this.cursors[state], state);
      this.cursors[state] = cursor;
      const pending = await Promise.all(ids.map((id) => queue.isPending(id)));
      for (const id of ids.filter((_, place) => !pending[place]).reverse()) await this.mend(id);
    }
  }

  private async mend(id: string): Promise<void> {
    const { jobs, queue, log } = this.backend;
    const job = await jobs.read(id);
    if (!job || isFinal(job.state) || Date.now() - job.createdAt < GRACE_MS) return;
    // Its producer has removed it.
    if (job.direct) return cancelJobs(this.backend, [id]);
    log.warn({ jobId: id }, 'job was missing from the queue and is added again');
    await queue.add(job);
  }
}
