import { Queue, UnrecoverableError, Worker, type Job as BullJob } from 'bullmq';
import { JobError } from '../../renderer/problems.js';
import { readOrCreate } from '../redis/read-or-create.js';
import type { Backend } from '../service/backend.js';
import { FORMAT } from '../service/format.js';
import { guardedRequest } from '../network/guarded-request.js';
import { batchRecordOf } from '../records/batch-store.js';
import type { BatchRecord, JobRecord } from '../records/record-types.js';
import { KEYS } from '../records/scripts.js';
import { recordOf } from '../records/stored-job.js';
import { newSecret, signedHeaders, standardSecret } from './signature.js';

const QUEUE = 'webhooks';
/** With the default first wait, the last try comes after about a day. */
const TRIES = 15;
const ANSWER_MS = 15_000;
/** Long enough that two processes which queue the same message at once send it only once. */
const REMEMBER_SECONDS = 600;

type Needs = Pick<Backend, 'options' | 'log' | 'redis' | 'jobs' | 'batches' | 'guard'>;

interface Message {
  format: number;
  url: string;
  body: string;
  /** For the log. */
  about: { jobId: string } | { batchId: string };
}

function messageOf(url: string, kind: string, data: JobRecord | BatchRecord, about: Message['about']): Message {
  return {
    format: FORMAT,
    url,
    about,
    body: JSON.stringify({ type: `${kind}.${data.state}`, timestamp: data.finishedAt, data }),
  };
}

/** Tells receivers that a job or batch has ended, from a queue of its own, so that a slow one holds up no render. */
export class Webhooks {
  private readonly queue: Queue<Message>;
  private readonly worker: Worker<Message>;

  private constructor(
    private readonly needs: Needs,
    readonly secret: string,
  ) {
    const connection = needs.redis;
    this.queue = new Queue<Message>(QUEUE, { connection }).on('error', () => {});
    const options = { connection, concurrency: 16, drainDelay: 30, runRetryDelay: 1000, maxStalledCount: TRIES };
    this.worker = new Worker<Message>(QUEUE, (entry) => this.deliver(entry), options).on('error', () => {});
  }

  static async open(needs: Needs): Promise<Webhooks> {
    const { options, redis } = needs;
    if (options.webhookSecret !== undefined) return new Webhooks(needs, standardSecret(options.webhookSecret));
    return new Webhooks(needs, await readOrCreate(redis, KEYS.webhookSecret, newSecret()));
  }

  /** A record is marked as due in the step that ends it, so no crash can lose its message. */
  async queueDue(): Promise<void> {
    const { redis, options } = this.needs;
    for (const due of await redis.smembers(KEYS.webhooksDue)) {
      const [id, message] = (await this.compose(due)) ?? [];
      if (message) {
        await this.queue.add('webhook', message, {
          jobId: `msg_${id}`,
          attempts: TRIES,
          backoff: { type: 'exponential', delay: options.webhookRetrySeconds * 1000 },
          removeOnComplete: { age: REMEMBER_SECONDS },
          removeOnFail: { age: REMEMBER_SECONDS },
        });
      }
      await redis.srem(KEYS.webhooksDue, due);
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.worker.close(), this.queue.close()]);
  }

  private async compose(due: string): Promise<[string, Message] | undefined> {
    const id = due.slice(due.indexOf(':') + 1);
    if (due.startsWith('batch:')) {
      const batch = await this.needs.batches.read(id);
      return batch && [id, messageOf(batch.webhook!, 'batch', batchRecordOf(batch), { batchId: id })];
    }
    const job = await this.needs.jobs.readWithFrames(id);
    return job?.webhook ? [job.folder, messageOf(job.webhook, 'job', recordOf(job), { jobId: id })] : undefined;
  }

  private async deliver({ id, data: { url, body, about }, attemptsMade }: BullJob<Message>): Promise<void> {
    const { guard, log } = this.needs;
    try {
      const headers = { 'content-type': 'application/json', ...signedHeaders(this.secret, id!, body) };
      const response = await guardedRequest(guard, url, {
        method: 'POST',
        headers,
        body,
        signal: AbortSignal.timeout(ANSWER_MS),
      });
      const status = response.destroy().statusCode!;
      if (status === 410) throw new JobError('gone', 'the receiver answered 410');
      if (status < 200 || status >= 300) throw new Error(`the receiver answered ${status}`);
      log.info(about, 'webhook delivered');
    } catch (error) {
      const { message } = error as Error;
      const isLast = error instanceof JobError || attemptsMade + 1 >= TRIES;
      log.warn({ ...about, cause: message }, isLast ? 'webhook given up' : 'webhook failed and will be retried');
      throw isLast ? new UnrecoverableError(message) : error;
    }
  }
}
