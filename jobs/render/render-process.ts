import { fork, type ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';
import { JobError, RenderStopped } from '../../renderer/problems.js';
import type { AdapterInfo, Output, Progress, RenderReport } from '../../renderer/render-types.js';
import {
  RenderCrashed,
  RenderDisplaced,
  unpackError,
  type Command,
  type Notice,
  type ProcessOptions,
  type RenderTask,
} from './messages.js';

/** How long a flagged job has to stop before its process is killed. */
const STOP_GRACE_MS = 1200;
/**
 * Touching fresh pages takes a tenth of a textured model's time, so glibc is told to keep freed memory for the next job
 * and to ask for huge pages. It gets one arena, or it would keep that much for each decoder and driver thread.
 */
const MALLOC_SETTINGS = {
  GLIBC_TUNABLES: 'glibc.malloc.hugetlb=1',
  MALLOC_ARENA_MAX: '1',
  MALLOC_MMAP_THRESHOLD_: String(32 * 2 ** 20),
  MALLOC_TRIM_THRESHOLD_: String(256 * 2 ** 20),
};
/**
 * The heap is small, so the collector's helper threads would only take cores from the decoders, and the default growth
 * would cause a full collection in the middle of every job. collector.ts sets a bound instead. Any V8 flag
 * disables Node's code cache, which adds 0.1 s to the start.
 */
const COLLECTOR_FLAGS = ['--single-threaded-gc', '--heap-growing-percent=500', '--expose-gc'];

const KEPT_STDERR_CHARACTERS = 4000;
/** What Mesa, the Vulkan loader and Dawn print on a healthy machine. */
const NOISE = /XDG_RUNTIME_DIR|^warning:|^\s*$/i;

export interface TaskHooks {
  /** Called in order, one at a time. If it throws, the render stops and fails with that error. */
  output(output: Output): Promise<void> | void;
  /** The task's turn has come. */
  started?(): void;
  progress?(progress: Progress): void;
  preview?(png: Uint8Array): void;
  /** Stops the render, by force if need be. It then fails with the signal's reason. */
  signal?: AbortSignal;
}

interface Pending {
  hooks: TaskHooks;
  delivered: Promise<void>;
  /** Why it was told to stop. */
  stopped?: { reason: unknown; killTimer: NodeJS.Timeout };
  settle(outcome: RenderReport | Error): void;
}

/**
 * One life of a render process, seen from its parent. Drivers write straight to the standard error stream and may
 * crash, so even a single local render runs in such a process.
 */
export class RenderProcess {
  readonly ready: Promise<AdapterInfo>;
  readonly exited: Promise<void>;
  /** Set once the process takes no more tasks. */
  failure?: Error;
  private readonly child: ChildProcess;
  private readonly pending = new Map<number, Pending>();
  private readiness!: { resolve(adapter: AdapterInfo): void; reject(error: Error): void };
  private nextId = 0;
  private stderr = '';

  constructor(options: ProcessOptions) {
    this.child = fork(new URL('./process-main.js', import.meta.url), [JSON.stringify(options)], {
      execArgv: options.oneJob ? [] : COLLECTOR_FLAGS,
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
      // The process never uses TLS, and reading extra certificates would add 40 ms to its start.
      env: { ...MALLOC_SETTINGS, ...process.env, NODE_EXTRA_CA_CERTS: undefined },
    });
    this.child.stderr!.setEncoding('utf8').on('data', (text: string) => {
      this.stderr = (this.stderr + text).slice(-KEPT_STDERR_CHARACTERS);
    });
    this.child.on('message', (notice: Notice) => this.receive(notice));
    this.ready = new Promise((resolve, reject) => (this.readiness = { resolve, reject }));
    this.ready.catch(() => {});
    this.exited = new Promise((resolve) => {
      const end = (how: string): void =>
        resolve(this.kill(new RenderCrashed(`The render process ${how}.${this.lastWords()}`)));
      this.child.on('error', (error) => end(`could not run (${error.message})`));
      this.child.on('close', (code, signal) => end(signal ? `was ended by ${signal}` : `exited with code ${code}`));
    });
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  /** Throws `JobError`, `DeviceError`, `RenderStopped`, `RenderCrashed`, or what a hook or the signal gave. */
  run(task: RenderTask, hooks: TaskHooks): Promise<RenderReport> {
    return new Promise((resolve, reject) => {
      hooks.signal?.throwIfAborted();
      if (this.failure) throw this.failure;
      const id = this.nextId++;
      const onAbort = (): void => this.stop(id, hooks.signal!.reason);
      const pending: Pending = {
        hooks,
        delivered: Promise.resolve(),
        settle: (outcome) => {
          this.pending.delete(id);
          hooks.signal?.removeEventListener('abort', onAbort);
          clearTimeout(pending.stopped?.killTimer);
          pending.delivered.then(() => {
            if (pending.stopped) reject(pending.stopped.reason);
            else if (outcome instanceof Error) reject(outcome);
            else resolve(outcome);
          }, reject);
        },
      };
      this.send({ type: 'start', id, task });
      this.pending.set(id, pending);
      hooks.signal?.addEventListener('abort', onAbort);
    });
  }

  /** Names the task that is likely to follow the running one, so that its files can be decoded meanwhile. */
  expect(task: RenderTask): void {
    if (this.pending.size > 0) this.send({ type: 'expect', task });
  }

  /** Ends the process at once. Its tasks fail with `cause`. */
  kill(cause: Error = new RenderStopped()): void {
    if (this.failure) return;
    this.failure = cause;
    this.child.kill('SIGKILL');
    this.readiness.reject(cause);
    for (const pending of this.pending.values()) pending.settle(cause);
  }

  /** Whether this process keeps its parent's event loop running. */
  keepParentAlive(keep: boolean): void {
    for (const handle of [this.child, this.child.channel, this.child.stderr as Socket])
      handle?.[keep ? 'ref' : 'unref']();
  }

  private send(command: Command): void {
    // A failed send means that the process is gone, which its exit reports with a better cause.
    this.child.send(command, () => {});
  }

  private stop(id: number, reason: unknown): void {
    const pending = this.pending.get(id);
    if (!pending || pending.stopped) return;
    const force = (): void => this.kill(new RenderCrashed('The render process was killed to stop another job.'));
    pending.stopped = { reason, killTimer: setTimeout(force, STOP_GRACE_MS) };
    this.send({ type: 'stop', id });
  }

  private receive(notice: Notice): void {
    if (notice.type === 'ready') return this.readiness.resolve(notice.adapter);
    if (notice.type === 'broken') return this.kill(unpackError(notice.error));
    if (notice.type === 'out-of-memory') return this.endForMemory(notice.id, unpackError(notice.error));
    const pending = this.pending.get(notice.id);
    if (!pending) return;
    if (notice.type === 'output') this.deliver(notice.id, pending, notice.output);
    else if (notice.type === 'done') pending.settle(notice.report);
    else if (notice.type === 'failed') this.fail(pending, unpackError(notice.error));
    else if (pending.stopped) return;
    else if (notice.type === 'started') pending.hooks.started?.();
    else if (notice.type === 'progress') pending.hooks.progress?.(notice.progress);
    else pending.hooks.preview?.(notice.png);
  }

  private deliver(id: number, pending: Pending, output: Output): void {
    pending.delivered = pending.delivered
      .then(() => (pending.stopped ? undefined : pending.hooks.output(output)))
      .finally(() => this.send({ type: 'taken' }));
    pending.delivered.catch((error) => this.stop(id, error));
  }

  private fail(pending: Pending, error: Error): void {
    pending.settle(error);
    // After anything but a bad job or a stop, the device's state cannot be trusted.
    if (!(error instanceof JobError || error instanceof RenderStopped)) this.kill(error);
  }

  /** Earlier tasks leave caches and garbage behind, so only the first task of a process is blamed for its memory. */
  private endForMemory(id: number, error: Error): void {
    if (id === 0) this.pending.get(id)?.settle(error);
    this.kill(new RenderDisplaced('The render process ran out of memory.'));
  }

  private lastWords(): string {
    const lines = this.stderr.split('\n').filter((line) => !NOISE.test(line));
    const telling = lines.findLast((line) => /error|fatal|assert/i.test(line)) ?? lines.at(-1);
    return telling ? ` It last said: ${telling.trim().slice(0, 300)}` : '';
  }
}
