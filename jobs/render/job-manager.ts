import { Worker } from 'node:worker_threads';
import { RenderStopped } from '../../renderer/problems.js';
import { memoryCeiling, overCeiling, overHeap } from './memory-ceiling.js';
import { packError, type Command, type Notice, type ProcessOptions, type RenderTask } from './messages.js';
import { SharedState } from './shared-state.js';

const TIMER_STEP_MS = 100;

interface ManagedJob {
  id: number;
  task: RenderTask;
}

/**
 * Runs jobs one at a time on a thread, after Blender's window-manager jobs. The thread only works, sets its progress
 * and reads a stop flag. Each timer step turns its state into notices; outputs and endings are passed on at once.
 * The thread is never terminated, since that aborts the process if GPU work is pending.
 */
export class JobManager {
  private readonly state = new SharedState();
  private readonly thread: Worker;
  private readonly ceiling: number;
  private readonly waiting: ManagedJob[] = [];
  private running?: ManagedJob & { timer: NodeJS.Timeout; preview?: Notice };

  constructor(
    options: ProcessOptions,
    private readonly notify: (notice: Notice) => void,
  ) {
    this.ceiling = memoryCeiling(options);
    const workerData = { options, shared: this.state.buffer };
    this.thread = new Worker(new URL('./job-thread.js', import.meta.url), { workerData });
    this.thread.on('message', (notice: Notice) => this.receive(notice));
    this.thread.on('error', (error: NodeJS.ErrnoException) => {
      if (this.running && error.code === 'ERR_WORKER_OUT_OF_MEMORY') this.reportOutOfMemory(overHeap());
      else notify({ type: 'broken', error: packError(error) });
    });
    this.thread.on('exit', (code) =>
      notify({ type: 'broken', error: packError(`its thread ended with code ${code}.`) }),
    );
  }

  obey(command: Command): void {
    if (command.type === 'start') this.start(command);
    else if (command.type === 'stop') this.stop(command.id);
    else this.thread.postMessage(command);
  }

  /** An owner has one job: new data stops the old, whether that runs or waits. */
  private start({ id, task }: ManagedJob): void {
    const { owner } = task.job;
    for (const other of [this.running, ...this.waiting]) {
      if (other && owner !== undefined && other.task.job.owner === owner) this.stop(other.id);
    }
    this.waiting.push({ id, task });
    this.startNext();
  }

  private stop(id: number): void {
    if (this.running?.id === id) return this.state.requestStop();
    const place = this.waiting.findIndex((job) => job.id === id);
    if (place < 0) return;
    this.waiting.splice(place, 1);
    this.notify({ type: 'failed', id, error: packError(new RenderStopped()) });
  }

  private startNext(): void {
    const job = this.running ? undefined : this.waiting.shift();
    if (!job) return;
    this.state.reset();
    this.running = { ...job, timer: setInterval(() => this.step(), TIMER_STEP_MS) };
    this.thread.postMessage({ type: 'start', ...job } satisfies Command);
    this.notify({ type: 'started', id: job.id });
  }

  private step(): void {
    if (process.memoryUsage.rss() > this.ceiling) return this.reportOutOfMemory(overCeiling(this.ceiling));
    const running = this.running!;
    const progress = this.state.takeProgress();
    if (progress) this.notify({ type: 'progress', id: running.id, progress });
    if (running.preview) this.notify(running.preview);
    running.preview = undefined;
  }

  /** Only the end of the process frees the memory for certain, and that is up to its parent. */
  private reportOutOfMemory(error: Error): void {
    this.notify({ type: 'out-of-memory', id: this.running!.id, error: packError(error) });
  }

  private receive(notice: Notice): void {
    if (notice.type === 'preview') {
      if (this.running?.id === notice.id) this.running.preview = notice;
      return;
    }
    this.notify(notice);
    if (notice.type !== 'done' && notice.type !== 'failed') return;
    clearInterval(this.running!.timer);
    this.running = undefined;
    this.startNext();
  }
}
