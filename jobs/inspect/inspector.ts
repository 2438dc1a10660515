import { fork, type ChildProcess } from 'node:child_process';
import type { Limits } from '../../renderer/document/limits.js';
import type { Inspection } from '../../renderer/inspect/inspection.js';
import { memoryCeiling, OVER_CEILING_SIGNAL, overCeiling } from '../render/memory-ceiling.js';
import {
  RenderCrashed,
  unpackError,
  type PackedError,
  type ProcessOptions,
  type RenderTask,
} from '../render/messages.js';
import { timeoutError } from '../render/timeout.js';

export type InspectTask = Pick<RenderTask, 'job' | 'files' | 'folder'> & { limits: Limits };
export type InspectAnswer = { inspection: Inspection } | { error: PackedError };

/** The process is ended after so long with nothing to do, which gives its memory back. */
const IDLE_MS = 30_000;

/**
 * Reads models in a child process, so that a large or harmful file can neither stall nor crash the caller. It is not
 * a render process, because an API may have no worker and no GPU, and an answer should not wait behind a long render.
 */
export class Inspector {
  private child?: ChildProcess;
  private idleTimer?: NodeJS.Timeout;
  private last: Promise<unknown> = Promise.resolve();
  private readonly ceiling: number;

  constructor(options: ProcessOptions) {
    this.ceiling = memoryCeiling(options);
  }

  /** Calls take turns. Throws `JobError`, `RenderCrashed` or the signal's reason. */
  inspect(task: InspectTask, signal: AbortSignal): Promise<Inspection> {
    const result = this.last.then(() => this.run(task, signal));
    this.last = result.catch(() => {});
    return result;
  }

  close(): void {
    clearTimeout(this.idleTimer);
    this.child?.kill('SIGKILL');
    this.child = undefined;
  }

  private start(): ChildProcess {
    const child = fork(new URL('./inspect-process.js', import.meta.url), [String(this.ceiling)], {
      execArgv: [],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    const forget = (): void => void (this.child === child && (this.child = undefined));
    return child.on('error', forget).on('exit', forget);
  }

  private async run(task: InspectTask, signal: AbortSignal): Promise<Inspection> {
    signal.throwIfAborted();
    clearTimeout(this.idleTimer);
    const child = (this.child ??= this.start());
    const { timeoutSeconds } = task.job;
    let stopListening = (): void => {};
    const answered = new Promise<InspectAnswer>((resolve, reject) => {
      const onAbort = (): void => reject(signal.reason);
      const onEnd = (): void =>
        reject(
          child.signalCode === OVER_CEILING_SIGNAL
            ? overCeiling(this.ceiling)
            : new RenderCrashed('The process that read the model crashed.'),
        );
      const timer = setTimeout(() => reject(timeoutError(timeoutSeconds)), timeoutSeconds * 1000);
      signal.addEventListener('abort', onAbort);
      child.on('message', resolve).on('error', onEnd).on('exit', onEnd);
      stopListening = () => {
        clearTimeout(timer);
        signal.removeEventListener('abort', onAbort);
        child.off('message', resolve).off('error', onEnd).off('exit', onEnd);
      };
      child.send(task);
    });
    const answer = await answered
      .finally(() => stopListening())
      .catch((error: unknown) => {
        this.close();
        throw error;
      });
    this.idleTimer = setTimeout(() => this.close(), IDLE_MS).unref();
    if ('error' in answer) throw unpackError(answer.error);
    return answer.inspection;
  }
}
