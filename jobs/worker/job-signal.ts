import { setMaxListeners } from 'node:events';
import type { Backend } from '../service/backend.js';
import { isFinal } from '../records/record-types.js';

/** The job was cancelled or superseded, or failed on another worker. */
export class JobEnded extends Error {
  override readonly name = 'JobEnded';
}

/** Runs `work` with a signal that aborts when the job ends anywhere, when `outer` does, or else when `work` is over. */
export async function whileJobIsOpen<T>(
  { events, jobs }: Backend,
  id: string,
  outer: AbortSignal,
  work: (stopper: AbortController) => Promise<T>,
): Promise<T> {
  outer.throwIfAborted();
  const stopper = new AbortController();
  // Each of the job's files listens.
  setMaxListeners(0, stopper.signal);
  const end = (): void => stopper.abort(new JobEnded());
  const passOn = (): void => stopper.abort(outer.reason);
  const stopListening = events.listen(id, (event) => {
    if (event.type === 'state' && isFinal(event.state)) end();
    if (event.type === 'gap')
      jobs.read(id).then(
        (job) => (!job || isFinal(job.state)) && end(),
        () => {},
      );
  });
  outer.addEventListener('abort', passOn);
  try {
    return await work(stopper);
  } finally {
    stopListening();
    outer.removeEventListener('abort', passOn);
    end();
  }
}
