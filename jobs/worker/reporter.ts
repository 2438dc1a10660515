import type { Backend } from '../service/backend.js';
import type { JobProgress } from '../records/record-types.js';
import type { StoredJob } from '../records/stored-job.js';
import { previewKey } from '../storage/storage.js';

/** Sends one value at a time. While that takes, newer values replace one another. */
function newestOnly<T>(send: (value: T) => Promise<unknown>): (value: T) => void {
  let next: T | undefined;
  let sending: Promise<void> | undefined;
  async function drain(): Promise<void> {
    for (let value = next; value !== undefined; value = next) {
      next = undefined;
      // No job fails for want of a progress report or a preview.
      await send(value).catch(() => {});
    }
    sending = undefined;
  }
  return (value) => {
    next = value;
    sending ??= drain();
  };
}

export interface Reporter {
  progress(progress: JobProgress): void;
  preview(png: Uint8Array): void;
  /** A sequence's newest finished frame serves as its preview. */
  frameFinished(): void;
}

/** Passes a running job's progress and previews on to whoever watches it. */
export function reporterFor(
  { jobs, storage, scratch }: Backend,
  { id, folder }: StoredJob,
  alsoTell?: (progress: JobProgress) => Promise<void>,
): Reporter {
  const progress = newestOnly(async (progress: JobProgress) => {
    await Promise.all([
      jobs.update(id, { fields: { progress }, event: { type: 'progress', id, progress } }),
      alsoTell?.(progress),
    ]);
  });
  const announce = (): Promise<unknown> => jobs.update(id, { event: { type: 'preview', id } });
  const preview = newestOnly(async (png: Uint8Array) => {
    await scratch.lend(png, (file) => storage.adopt(previewKey(folder), file));
    await announce();
  });
  return { progress, preview, frameFinished: () => void announce().catch(() => {}) };
}
