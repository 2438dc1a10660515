import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { DelayedError, UnrecoverableError, WaitingChildrenError, WaitingError, Worker } from 'bullmq';
import { patiently } from '../async/abort.js';
import type { Backend } from '../service/backend.js';
import { FORMAT, isReadableFormat } from '../service/format.js';
import { adopt } from '../queue/direct-jobs.js';
import { isTicket, JOIN_PRIORITY, RENDER_QUEUE, type QueueEntry } from '../queue/render-queue.js';
import { HEARTBEAT_MS } from '../records/fleet.js';
import { isFinal, type JobProgress } from '../records/record-types.js';
import { recordOf } from '../records/stored-job.js';
import type { RenderProcess } from '../render/render-process.js';
import type { Supervisor } from '../render/supervisor.js';
import { outputKey } from '../storage/storage.js';
import { FairShare } from './fair-share.js';
import type { JobInputs } from './job-inputs.js';
import type { LookAhead } from './look-ahead.js';
import { runJob, type Outcome } from './run-job.js';

/** A dead worker's job is back in the queue once its lock has run out and two checks have passed. */
const [LOCK_MS, STALLED_CHECK_MS] = [10_000, 3000];
const RETRY_MS = 5000;

export interface WorkerParts {
  backend: Backend;
  inputs: JobInputs;
  lookAhead: LookAhead;
  /** Aborts when the running job is to be put back. */
  shutdown: AbortSignal;
}

/** Takes one entry of the queue at a time and holds its lock, while a supervised process renders it. */
export class RenderWorker {
  private readonly id = randomUUID();
  private readonly worker: Worker<unknown>;
  private readonly share: FairShare;
  private readonly heartbeat = setInterval(() => this.beat().catch(() => {}), HEARTBEAT_MS);
  private closing = false;

  constructor(
    private readonly parts: WorkerParts,
    private readonly supervisor: Supervisor,
  ) {
    const { redis, queue, options, log } = parts.backend;
    this.share = new FairShare(queue);
    const keep = { age: Math.ceil(options.keepResultsSeconds) };
    this.worker = new Worker<unknown>(RENDER_QUEUE, (entry, token) => this.process(entry, token!), {
      connection: redis,
      lockDuration: LOCK_MS,
      lockRenewTime: LOCK_MS / 3,
      stalledInterval: STALLED_CHECK_MS,
      // The record counts tries, and unlike BullMQ it can say why a job was given up.
      maxStalledCount: Number.MAX_SAFE_INTEGER,
      runRetryDelay: 500,
      removeOnComplete: keep,
      removeOnFail: keep,
    });
    this.worker.on('error', (error) => log.debug({ err: error }, 'the queue reported an error'));
  }

  /** Reports whether this worker can render. It also replaces a render process that died while idle. */
  async beat(): Promise<void> {
    const { fleet, redis } = this.parts.backend;
    if (redis.status !== 'ready') return;
    const usable = await this.usableProcess();
    await (usable && !this.closing ? fleet.beat(this.id) : fleet.withdraw(this.id));
  }

  /** Takes no more jobs, and resolves when the running one has ended or been put back. */
  async close(): Promise<void> {
    this.closing = true;
    clearInterval(this.heartbeat);
    await Promise.all([patiently(this.parts.backend.fleet.withdraw(this.id)), this.worker.close()]);
  }

  private async usableProcess(): Promise<RenderProcess | undefined> {
    const { process } = this.supervisor;
    return process.ready.then(
      () => process,
      (error) => void (this.closing || this.parts.backend.log.error({ err: error }, 'the render process cannot start')),
    );
  }

  private async process(entry: QueueEntry, token: string): Promise<unknown> {
    const { backend, shutdown } = this.parts;
    const process = await this.usableProcess();
    if (!process) {
      // This is not the job's fault, so it is left to other workers, and this one pauses before it takes another.
      await entry.moveToWait(token);
      await sleep(RETRY_MS, undefined, { signal: shutdown }).catch(() => {});
      throw new WaitingError();
    }
    const outcome = await this.parts.lookAhead.during(this.run(entry, process)).catch((error): Outcome => {
      backend.log.error({ jobId: entry.id, err: error }, 'the job could not be taken up and will be again');
      return { next: 'again', afterMs: RETRY_MS };
    });
    // If the process has gone, the next device starts while the queue is being told.
    if (process.failure) void this.usableProcess();

    if (outcome.next === 'done') return isTicket(entry.data) ? undefined : this.resultForProducer(entry);
    if (outcome.next === 'wait-for-chunks' && (await entry.moveToWaitingChildren(token)))
      throw new WaitingChildrenError();
    if (outcome.next === 'again' && outcome.afterMs > 0) {
      await entry.moveToDelayed(Date.now() + outcome.afterMs, token);
      throw new DelayedError();
    }
    await entry.moveToWait(token);
    throw new WaitingError();
  }

  private async run(entry: QueueEntry, process: RenderProcess): Promise<Outcome> {
    const { backend } = this.parts;
    const ticket = isTicket(entry.data) ? entry.data : undefined;
    if (ticket && !isReadableFormat(ticket.$firstlight))
      throw new Error(`It has format ${ticket.$firstlight}, not ${FORMAT}.`);
    const stored = ticket ? await backend.jobs.read(ticket.id) : await adopt(backend, entry, true);
    if (!stored) return { next: 'done' };

    const start = performance.now();
    const onProgress = ticket ? undefined : (progress: JobProgress) => entry.updateProgress(progress);
    const outcome = isFinal(stored.state)
      ? ({ next: 'done' } as const)
      : await runJob({ ...this.parts, process, stored, chunk: ticket?.chunk, onProgress });
    if (outcome.next === 'wait-for-chunks') await entry.changePriority({ priority: JOIN_PRIORITY });
    const elapsed = performance.now() - start;
    await (ticket?.chunk ? this.share.afterChunk(stored.priority, elapsed) : this.share.afterJob(elapsed));
    if (stored.webhook) await backend.webhooks.queueDue();
    return outcome;
  }

  /** A producer hears of the end through BullMQ, and finds each output in storage by its `key`. */
  private async resultForProducer({ id, stalledCounter }: QueueEntry): Promise<unknown> {
    const { jobs } = this.parts.backend;
    const job = await jobs.read(id!);
    await jobs.markReported(id!, stalledCounter);
    if (job?.state !== 'succeeded') {
      throw new UnrecoverableError(job?.error ? `${job.error.code}: ${job.error.message}` : (job?.state ?? 'expired'));
    }
    const record = recordOf(job);
    return {
      ...record,
      outputs: record.outputs.map((output) => ({ ...output, key: outputKey(job.folder, output.name) })),
    };
  }
}
