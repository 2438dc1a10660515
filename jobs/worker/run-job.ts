// What a worker does with one entry of the queue, and what comes of each way in which that can fail.
import { DeviceError, JobError } from '../../renderer/problems.js';
import { untilAborted } from '../async/abort.js';
import type { Backend } from '../service/backend.js';
import { mapLimited } from '../async/map-limited.js';
import { failureOf, type JobFailure, type JobProgress } from '../records/record-types.js';
import type { StoredJob } from '../records/stored-job.js';
import { RenderCrashed, RenderDisplaced } from '../render/messages.js';
import type { RenderProcess } from '../render/render-process.js';
import { ServiceError } from '../service/service-error.js';
import { outputKey } from '../storage/storage.js';
import { timeoutError } from '../render/timeout.js';
import { renderStill, type Attempt, type Result } from './attempt.js';
import type { JobInputs } from './job-inputs.js';
import { JobEnded, whileJobIsOpen } from './job-signal.js';
import { joinSequence } from './join-sequence.js';
import { reporterFor } from './reporter.js';
import { chunksOf, framesIn, renderChunk, type Chunk } from './sequence.js';

export interface Work {
  backend: Backend;
  inputs: JobInputs;
  process: RenderProcess;
  shutdown: AbortSignal;
  stored: StoredJob;
  chunk?: Chunk;
  onProgress?(progress: JobProgress): Promise<void>;
}

/** What is to become of the queue's entry. */
export type Outcome = { next: 'done' } | { next: 'wait-for-chunks' } | { next: 'again'; afterMs: number };

const FAR_LONGER = 4;
const DONE: Outcome = { next: 'done' };
const WORKER_LOST: JobFailure = { code: 'worker-lost', message: 'The worker died while it ran this job.' };

const partOf = ({ chunk }: Work): string => (chunk ? `frames-${chunk[0]}` : 'whole');

export async function runJob(work: Work): Promise<Outcome> {
  const { backend, stored } = work;
  const { maxAttempts } = backend.options;
  const part = partOf(work);
  const start = performance.now();
  let tries = 0;
  let timer: NodeJS.Timeout | undefined;
  try {
    return await whileJobIsOpen(backend, stored.id, work.shutdown, async (stopper) => {
      tries = await backend.jobs.begin(stored.id, part, maxAttempts);
      if (tries === 0) return DONE;
      // Every try that ends in this process is judged below, so one too many means that a worker died.
      if (tries > maxAttempts) return fail(work, afterTries(WORKER_LOST, maxAttempts));
      backend.log.info({ jobId: stored.id, frames: work.chunk, attempt: tries }, 'job started');

      const job = await untilAborted(backend.documents.load(stored), stopper.signal);
      const remainingMs = job.timeoutSeconds * 1000 - (stored.spentMs ?? 0);
      timer = setTimeout(() => stopper.abort(timeoutError(job.timeoutSeconds)), Math.max(remainingMs, 0));
      const reporter = reporterFor(backend, stored, work.onProgress);
      return perform({ ...work, reporter, job, part, signal: stopper.signal }, work.chunk, start);
    });
  } catch (error) {
    return judge(work, error, tries);
  } finally {
    clearTimeout(timer);
  }
}

async function perform(attempt: Attempt, chunk: Chunk | undefined, start: number): Promise<Outcome> {
  const { backend, stored, job, signal } = attempt;
  const manyViews = job.views && job.views.length > backend.options.chunkFrames ? job.views.length : undefined;
  if (stored.frameCount === undefined && manyViews) {
    await backend.jobs.update(stored.id, { fields: { frameCount: manyViews } });
    return perform({ ...attempt, stored: { ...stored, frameCount: manyViews } }, chunk, start);
  }
  if (stored.frameCount === undefined) return succeed(attempt, await renderStill(attempt), start);
  if (chunk) {
    await renderChunk(attempt, chunk);
    await backend.jobs.update(stored.id, { add: { spentMs: Math.round(performance.now() - start) } });
    return DONE;
  }

  const chunks = chunksOf(job, backend.options.chunkFrames);
  if (chunks.length === 1) await renderChunk(attempt, chunks[0]);
  const finished = await backend.jobs.finishedFrames(stored.id);
  const open = chunks.filter((one) => framesIn(one).some((frame) => !finished.has(frame)));
  if (open.length > 0) {
    await untilAborted(attempt.inputs.downloads(stored, job, signal), signal);
    await backend.queue.addChunks(stored, open, await isFarShorterThanNext(backend, stored));
    // Handing out chunks is not a try at joining them.
    await backend.jobs.update(stored.id, { add: { [`tries:${attempt.part}`]: -1 } });
    return { next: 'wait-for-chunks' };
  }
  const { spent, ...result } = await joinSequence(attempt);
  await succeed(attempt, result, start);
  await mapLimited(spent, 8, ({ name }) => backend.storage.remove(outputKey(stored.folder, name)));
  return DONE;
}

/** A short sequence goes before the chunks of a far longer one, or it would wait for all of them. */
async function isFarShorterThanNext({ queue, jobs }: Backend, { frameCount, priority }: StoredJob): Promise<boolean> {
  const id = await queue.sequenceInFront(priority);
  const next = id === undefined ? undefined : await jobs.read(id);
  return (next?.frameCount ?? 0) >= FAR_LONGER * frameCount!;
}

async function succeed({ backend, stored }: Attempt, result: Result, start: number): Promise<Outcome> {
  const elapsed = performance.now() - start;
  const queued = Math.max(0, (stored.startedAt ?? Date.now() - elapsed) - stored.createdAt);
  const measured = Object.entries({ queued, ...result.timings, total: (stored.spentMs ?? 0) + elapsed });
  const timings = Object.fromEntries(
    measured.map(([stage, milliseconds]) => [stage, Math.round(milliseconds * 10) / 10]),
  );
  const { frameCount } = stored;
  const progress: JobProgress = { stage: 'done', fraction: 1, framesDone: frameCount, frameCount };
  const [ended] = await backend.jobs.finish([stored.id], 'succeeded', { ...result, timings, progress });
  if (ended) backend.log.info({ jobId: stored.id, timings, warnings: result.warnings.length }, 'job succeeded');
  return DONE;
}

async function fail({ backend, stored }: Work, error: JobFailure): Promise<Outcome> {
  const [ended] = await backend.jobs.finish([stored.id], 'failed', { error });
  if (ended) backend.log.warn({ jobId: stored.id, error }, 'job failed');
  return DONE;
}

const afterTries = ({ code, message }: JobFailure, tries: number): JobFailure => ({
  code,
  message: `${message} The job was tried ${tries === 1 ? 'once' : `${tries} times`}.`,
});

async function judge(work: Work, error: unknown, tries: number): Promise<Outcome> {
  const { backend, stored, shutdown } = work;
  const { jobs, log, options } = backend;
  // A sequence stays running, since its other chunks may be.
  const state = work.chunk ? undefined : 'queued';
  if (error instanceof JobEnded) return DONE;
  if (error instanceof JobError || (error instanceof ServiceError && error.code === 'storage-full')) {
    return fail(work, failureOf(error));
  }
  // Neither is the job's fault, so the try does not count.
  if (shutdown.aborted || error instanceof RenderDisplaced) {
    if (tries > 0) await jobs.update(stored.id, { state, add: { [`tries:${partOf(work)}`]: -1 } });
    log.info(
      { jobId: stored.id },
      `job requeued for ${shutdown.aborted ? 'the shutdown' : 'a process with free memory'}`,
    );
    return { next: 'again', afterMs: 0 };
  }

  log.error({ jobId: stored.id, attempt: tries, err: error }, 'a try at the job failed');
  const isRenderer = error instanceof RenderCrashed || error instanceof DeviceError;
  const cause =
    isRenderer || error instanceof ServiceError
      ? error
      : { code: 'internal-error', message: 'The worker failed; its log has the cause.' };
  if (tries >= options.maxAttempts) return fail(work, afterTries(cause, tries));
  await jobs.update(stored.id, { state });
  // A new render process is there at once, but storage needs time to come back.
  return { next: 'again', afterMs: isRenderer ? 0 : 1000 * 4 ** tries };
}
