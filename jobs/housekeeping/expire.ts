import type { Backend } from '../service/backend.js';
import { mapLimited } from '../async/map-limited.js';
import { outputFolder } from '../storage/storage.js';

const JOBS_AT_ONCE = 2000;
const BATCHES_AT_ONCE = 10;

/** The files go first, so that after a crash the record still leads to what is left of them. */
async function removeJob({ jobs, storage }: Backend, id: string): Promise<void> {
  const job = await jobs.read(id);
  if (job) await storage.removeFolder(outputFolder(job.folder));
  await jobs.remove(id);
}

export async function expireResults(backend: Backend): Promise<void> {
  const { jobs, batches, options } = backend;
  const before = Date.now() - options.keepResultsSeconds * 1000;
  const removeAll = (ids: string[]): Promise<unknown> => mapLimited(ids, 4, (id) => removeJob(backend, id));
  await removeAll(await jobs.finishedBefore(before, JOBS_AT_ONCE));
  for (const id of await batches.finishedBefore(before, BATCHES_AT_ONCE)) {
    await removeAll(await batches.jobIds(id));
    await batches.remove(id);
  }
}
