import type { Job } from '../../renderer/document/schema/job.js';
import type { Output, Progress, RenderReport } from '../../renderer/render-types.js';
import { untilAborted } from '../async/abort.js';
import type { Backend } from '../service/backend.js';
import type { StoredOutput } from '../records/record-types.js';
import type { StoredJob } from '../records/stored-job.js';
import type { RenderProcess } from '../render/render-process.js';
import type { Content } from '../storage/scratch.js';
import { outputKey } from '../storage/storage.js';
import type { JobInputs } from './job-inputs.js';
import type { Reporter } from './reporter.js';

/** One try at a job, or at one chunk of it. */
export interface Attempt {
  backend: Backend;
  inputs: JobInputs;
  process: RenderProcess;
  reporter: Reporter;
  stored: StoredJob;
  job: Job;
  /** Names what is being tried, for counting tries. */
  part: string;
  signal: AbortSignal;
}

export interface Result extends RenderReport {
  outputs: StoredOutput[];
}

/** When this returns, the file is whole and safe from power loss, so a record may list it. */
export async function storeFile({ backend, stored }: Attempt, name: string, content: Content): Promise<void> {
  const key = outputKey(stored.folder, name);
  await backend.scratch.lend(content, (file) => backend.storage.adopt(key, file));
  await backend.storage.sync(key);
}

interface RenderSteps {
  frames?: number[];
  views?: number[];
  previews: boolean;
  progress(progress: Progress | { stage: 'fetching'; fraction: number }): void;
  stored(output: StoredOutput): Promise<void> | void;
}

/** Most jobs have their files in less time than this, and are spared a report about it. */
const SLOW_FETCH_MS = 100;

/** Fetches, renders and stores. */
export async function renderAndStore(attempt: Attempt, steps: RenderSteps): Promise<RenderReport> {
  const { inputs, stored, job, signal } = attempt;
  const timings = { fetching: -performance.now(), storing: 0 };
  const slow = setTimeout(() => steps.progress({ stage: 'fetching', fraction: 0 }), SLOW_FETCH_MS);
  const { files, warnings } = await untilAborted(inputs.files(stored, job, signal), signal).finally(() =>
    clearTimeout(slow),
  );
  timings.fetching += performance.now();

  async function output({ bytes, ...info }: Output): Promise<void> {
    const start = performance.now();
    await untilAborted(storeFile(attempt, info.name, bytes), signal);
    await steps.stored({ ...info, bytes: bytes.length });
    timings.storing += performance.now() - start;
  }

  const task = { job, files, frames: steps.frames, views: steps.views, previews: steps.previews };
  const report = await attempt.process.run(task, {
    output,
    progress: steps.progress,
    preview: attempt.reporter.preview,
    signal,
  });
  return { ...report, warnings: [...warnings, ...report.warnings], timings: { ...report.timings, ...timings } };
}

export async function renderStill(attempt: Attempt): Promise<Result> {
  const outputs: StoredOutput[] = [];
  const report = await renderAndStore(attempt, {
    previews: true,
    progress: attempt.reporter.progress,
    stored: (output) => void outputs.push(output),
  });
  return { ...report, outputs };
}
