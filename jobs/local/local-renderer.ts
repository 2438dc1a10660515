// Rendering with no queue. The imports are light, so that the device starts while the caller still reads its job.
import type { Job } from '../../renderer/document/schema/job.js';
import type { AdapterInfo, Output, RenderReport } from '../../renderer/render-types.js';
import { RenderDisplaced, type ProcessOptions, type RenderTask } from '../render/messages.js';
import { localFiles, type LocalSources } from './local-files.js';
import type { DownloadOptions } from '../network/download-files.js';
import type { RenderProcess, TaskHooks } from '../render/render-process.js';
import { Supervisor } from '../render/supervisor.js';
import { timeoutError } from '../render/timeout.js';

export { RenderCrashed } from '../render/messages.js';

export type LocalOptions = ProcessOptions & Partial<Omit<DownloadOptions, 'limits'>>;
export type LocalRender = LocalSources & TaskHooks;

/** A warm renderer in a process of its own. While idle it does not keep this process alive. */
export class LocalRenderer {
  private readonly supervisor: Supervisor;
  private users = 0;

  /** Starts the device at once. */
  constructor(private readonly options: LocalOptions = {}) {
    this.supervisor = new Supervisor(options);
    this.supervisor.process.keepParentAlive(false);
  }

  /** Throws `DeviceError`, with the remedy, if there is no usable adapter. */
  adapter(): Promise<AdapterInfo> {
    return this.using((process) => process.ready);
  }

  /**
   * Renders a parsed job when its turn comes. A newer job with the same owner stops it.
   * Throws `JobError`, `DeviceError`, `RenderStopped`, `RenderCrashed` or the signal's reason.
   */
  async render(job: Job, request: LocalRender): Promise<RenderReport> {
    const stopper = new AbortController();
    const onAbort = (): void => stopper.abort(request.signal!.reason);
    request.signal?.throwIfAborted();
    request.signal?.addEventListener('abort', onAbort);
    let timer: NodeJS.Timeout | undefined;
    const started = (): void => {
      timer ??= setTimeout(() => stopper.abort(timeoutError(job.timeoutSeconds)), job.timeoutSeconds * 1000);
    };
    try {
      const { files, warnings } = await localFiles(job, request, this.options, stopper.signal);
      const task = { job, files, folder: request.folder, previews: request.preview !== undefined };
      const report = await this.run(task, { ...request, started, signal: stopper.signal });
      return { ...report, warnings: [...warnings, ...report.warnings] };
    } finally {
      clearTimeout(timer);
      request.signal?.removeEventListener('abort', onAbort);
    }
  }

  close(): Promise<void> {
    return this.supervisor.close();
  }

  /** A task that is run again gives the same outputs, so those that were delivered already are passed over. */
  private async run(task: RenderTask, hooks: TaskHooks): Promise<RenderReport> {
    const delivered = new Set<string>();
    async function output(file: Output): Promise<void> {
      if (!delivered.has(file.name)) await hooks.output(file);
      delivered.add(file.name);
    }
    for (;;) {
      try {
        return await this.using((process) => process.run(task, { ...hooks, output }));
      } catch (error) {
        if (!(error instanceof RenderDisplaced)) throw error;
      }
    }
  }

  private async using<T>(work: (process: RenderProcess) => Promise<T>): Promise<T> {
    const { process } = this.supervisor;
    this.users++;
    process.keepParentAlive(true);
    try {
      return await work(process);
    } finally {
      if (--this.users === 0 && !process.failure) process.keepParentAlive(false);
    }
  }
}
