import fs from 'node:fs/promises';
import type { RenderTask } from '../render/messages.js';
import type { Backend } from '../service/backend.js';
import { adoptWaiting } from '../queue/direct-jobs.js';
import type { JobInputs } from './job-inputs.js';
import { whileJobIsOpen } from './job-signal.js';

const FIRST_LOOK_MS = 50;
const LOOK_EVERY_MS = 400;
const ADOPTED_AT_ONCE = 500;
/** Larger files could hold up the running job, or take the memory that it needs. */
const MOST_BYTES_DECODED_AHEAD = 32 * 2 ** 20;

/**
 * While a job renders, fetches the files of the next one. That job is not claimed, so it can still be overtaken or go
 * to a worker that is free sooner. Producers' own jobs get their records here too, and so can stop the running one.
 */
export class LookAhead {
  private adopting = false;
  private fetching = false;
  private fetched?: string;

  constructor(
    private readonly backend: Backend,
    private readonly inputs: JobInputs,
    private readonly shutdown: AbortSignal,
    /** Is told of the next job, once its files are here, if they are small. */
    private readonly expect?: (task: RenderTask) => void,
  ) {}

  async during<T>(work: Promise<T>): Promise<T> {
    const look = (): void => {
      // Whatever goes wrong here will go wrong again, and be reported, when that job's turn comes.
      this.look().catch(() => {});
      timer = setTimeout(look, LOOK_EVERY_MS);
    };
    let timer = setTimeout(look, FIRST_LOOK_MS);
    return work.finally(() => clearTimeout(timer));
  }

  private async look(): Promise<void> {
    if (this.adopting) return;
    this.adopting = true;
    await adoptWaiting(this.backend, 'wait', ADOPTED_AT_ONCE).finally(() => (this.adopting = false));
    if (this.fetching) return;
    this.fetching = true;
    await this.fetchNext().finally(() => (this.fetching = false));
  }

  private async fetchNext(): Promise<void> {
    const [id] = await this.backend.queue.ids('prioritized', 1);
    if (id === undefined || id === this.fetched) return;
    this.fetched = id;
    await whileJobIsOpen(this.backend, id, this.shutdown, async ({ signal }) => {
      const stored = await this.backend.jobs.read(id);
      if (!stored?.document) return;
      const job = await this.backend.documents.load(stored);
      const { files } = await this.inputs.files(stored, job, signal);
      if (!this.expect || 'abridged' in job || (await bytesOf(files)) > MOST_BYTES_DECODED_AHEAD) return;
      this.expect({ job, files, previews: false });
    });
  }
}

async function bytesOf(files: RenderTask['files']): Promise<number> {
  const sizes = [...files.values()].map(async (file) =>
    'path' in file ? (await fs.stat(file.path)).size : file.bytes.length,
  );
  return (await Promise.all(sizes)).reduce((sum, size) => sum + size, 0);
}
