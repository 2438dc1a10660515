// The package's entry: what `import ... from 'firstlight'` gives.
import { resolve } from 'node:path';
import type { LocalRenderer } from '../jobs/local/local-renderer.js';
import type { JobDocument } from '../renderer/document/schema/job.js';
import type { Output, Progress, RenderReport } from '../renderer/render-types.js';
import { parseJob } from '../renderer/validate/parse-job.js';
import { startLocalRenderer } from './local-renderer.js';
import { resolveSettings } from './settings.js';

export { DeviceError, JobError, type Warning } from '../renderer/problems.js';
export type { JobDocument, Output, Progress };

export interface RenderOptions {
  /**
   * Where the job's relative file names start: the working directory by default. A job can then name any file that
   * this process can read, so pass `null` for one that you do not trust.
   */
  folder?: string | null;
  /** Files by name, as bytes or text. They are found before those on disk. */
  files?: Record<string, Uint8Array | string>;
  /** A folder of your own trait modules. */
  traitsFolder?: string;
  /** Stops the render, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
}

export interface RenderResult extends RenderReport {
  /** The main picture first. */
  outputs: Output[];
}

/** A renderer's folder of traits is fixed when it starts, so there is one renderer for each folder. */
const warm = new Map<string | undefined, LocalRenderer>();

/**
 * Renders a job in a child process that stays warm for the next call, and that never keeps this one alive.
 * Calls take turns. Limits and the choice of adapter come from the `FIRSTLIGHT_*` variables.
 * Rejects with `JobError` for a fault in the job or its files, and `DeviceError` for one of the machine.
 *
 * @example
 * const { outputs } = await render({ model: 'chair.glb', width: 800 });
 * await writeFile('chair.png', outputs[0].bytes);
 */
export async function render(job: JobDocument, options: RenderOptions = {}): Promise<RenderResult> {
  const { folder = process.cwd(), files, traitsFolder, signal, onProgress } = options;
  const settings = resolveSettings({ traitsFolder });
  const renderer = warm.get(settings.renderer.traitsFolder) ?? startLocalRenderer(settings);
  warm.set(settings.renderer.traitsFolder, renderer);
  const outputs: Output[] = [];
  const report = await renderer.render(await parseJob(job, settings.renderer), {
    folder: folder === null ? undefined : resolve(folder),
    files,
    signal,
    progress: onProgress,
    output: (output) => void outputs.push(output),
  });
  return { outputs, ...report };
}

/** Ends the child process to free its memory, and with it any render under way. The next `render` starts another. */
export async function close(): Promise<void> {
  const renderers = [...warm.values()];
  warm.clear();
  await Promise.all(renderers.map((renderer) => renderer.close()));
}
