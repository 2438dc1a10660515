import type { Backend } from '../../jobs/service/backend.js';
import { findJob } from '../../jobs/queue/direct-jobs.js';
import { isFinal } from '../../jobs/records/record-types.js';
import type { StoredJob } from '../../jobs/records/stored-job.js';
import { HttpProblem } from '../http/problems.js';

export interface ById {
  Params: { id: string };
}

export async function requireJob(backend: Backend, id: string): Promise<StoredJob> {
  const job = await findJob(backend, id);
  if (!job) throw new HttpProblem('not-found', `There is no job "${id}". It may have expired.`);
  return job;
}

/** The job once it has ended, or as it is when the signal aborts. */
export const awaitJob = (backend: Backend, id: string, signal: AbortSignal): Promise<StoredJob> =>
  backend.events.until(
    id,
    () => requireJob(backend, id),
    ({ state }) => isFinal(state),
    signal,
  );
