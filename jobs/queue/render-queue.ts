import { FlowProducer, Queue, type Job as BullJob, type JobsOptions } from 'bullmq';
import type { Redis } from 'ioredis';
import { FORMAT } from '../service/format.js';
import type { StoredJob } from '../records/stored-job.js';

export const RENDER_QUEUE = 'render';
export const BATCH_QUEUE = 'batches';
const JOBS_IN_A_FLOW = 250;

/** What the service itself queues: a reference to a record. Any other data is taken as a job document. */
export interface Ticket {
  $firstlight: number;
  id: string;
  /** One chunk of a sequence, both ends included. */
  chunk?: [number, number];
}

export type QueueEntry = BullJob<unknown>;
type Queued = Pick<StoredJob, 'id' | 'priority'>;

export const isTicket = (data: unknown): data is Ticket =>
  typeof data === 'object' && data !== null && '$firstlight' in data;

/** BullMQ runs the lowest number first. The chunks of a sequence go before new jobs of its own priority. */
export const queuePriority = (priority: number, begun = false): number => 2 * (1000 - priority) + (begun ? 1 : 2);

/** A sequence whose chunks are all finished has only to be joined, and waits for nothing. */
export const JOIN_PRIORITY = 1;

const ticketFor = (id: string, chunk?: Ticket['chunk']): Ticket => ({ $firstlight: FORMAT, id, chunk });

/** The record keeps the result, so BullMQ need not. */
const optionsFor = (jobId: string, priority?: number): JobsOptions => ({
  jobId,
  priority,
  removeOnComplete: true,
  removeOnFail: true,
});

const moveToFront = (entry: QueueEntry, priority: number): Promise<void> =>
  entry.changePriority({ priority: queuePriority(priority, true), lifo: true });

/** The BullMQ side of jobs. Adding the same thing twice has no effect. */
export class RenderQueue {
  private readonly queue: Queue<unknown>;
  private readonly flows: FlowProducer;

  constructor(private readonly redis: Redis) {
    this.queue = new Queue<unknown>(RENDER_QUEUE, { connection: redis }).on('error', () => {});
    this.flows = new FlowProducer({ connection: redis }).on('error', () => {});
  }

  async add({ id, priority }: Queued): Promise<void> {
    await this.queue.add('job', ticketFor(id), optionsFor(id, queuePriority(priority)));
  }

  /** BullMQ builds a flow in one turn of the event loop, so a large batch becomes several. */
  async addBatch(id: string, jobs: Queued[]): Promise<void> {
    for (let first = 0; first < Math.max(jobs.length, 1); first += JOBS_IN_A_FLOW) {
      await this.addFlow(id, first === 0 ? id : `${id}-${first}`, jobs.slice(first, first + JOBS_IN_A_FLOW));
    }
  }

  private async addFlow(batchId: string, flowId: string, jobs: Queued[]): Promise<void> {
    const children = jobs.map((job) => ({
      name: 'job',
      queueName: RENDER_QUEUE,
      data: ticketFor(job.id),
      // With no failure policy, one bad child would keep the parent waiting for ever.
      opts: { ...optionsFor(job.id, queuePriority(job.priority)), ignoreDependencyOnFailure: true },
    }));
    await this.flows.add({
      name: 'batch',
      queueName: BATCH_QUEUE,
      data: ticketFor(batchId),
      opts: optionsFor(flowId),
      children,
    });
  }

  /** Adds chunks as children of a sequence's own entry. With `inFront` they go before other sequences' chunks. */
  async addChunks(job: StoredJob, chunks: [number, number][], inFront: boolean): Promise<void> {
    const parent = { id: job.id, queue: this.queue.qualifiedName };
    const options = (first: number): JobsOptions =>
      optionsFor(`${job.folder}-frames-${first}`, queuePriority(job.priority, true));
    const entries = await this.queue.addBulk(
      chunks.map((chunk) => ({
        name: 'chunk',
        data: ticketFor(job.id, chunk),
        opts: { ...options(chunk[0]), parent, ignoreDependencyOnFailure: true },
      })),
    );
    // A quick worker may have finished one of them already.
    if (inFront) await Promise.allSettled(entries.map((entry) => moveToFront(entry, job.priority)));
  }

  /** The id of the sequence of this priority whose chunk is next in the queue, if there is one. */
  async sequenceInFront(priority: number): Promise<string | undefined> {
    const entry = await this.waitingAt(0);
    return entry?.priority === queuePriority(priority, true) && isTicket(entry.data) ? entry.data.id : undefined;
  }

  /** Moves the oldest job of this priority in front of the chunks that it waits behind. Returns whether there was one. */
  async letOneOvertake(priority: number): Promise<boolean> {
    const level = queuePriority(priority, true);
    const chunks = (await this.queue.getCountsPerPriority([level]))[level];
    const entry = chunks > 0 ? await this.waitingAt(chunks) : undefined;
    if (entry?.priority !== queuePriority(priority)) return false;
    await moveToFront(entry, priority);
    return true;
  }

  /** Takes out a job that is over. If a worker holds it or one of its chunks, it stays, and is dropped in its turn. */
  async remove(id: string): Promise<void> {
    await this.queue.remove(id, { removeChildren: true });
  }

  async find(id: string): Promise<QueueEntry | undefined> {
    // BullMQ keeps its own lists and hashes under the same prefix as jobs.
    if (id.includes(':') || (await this.redis.type(this.queue.toKey(id))) !== 'hash') return undefined;
    const entry = await this.queue.getJob(id);
    return entry?.timestamp ? entry : undefined;
  }

  /** Whether a worker will still come to this id. */
  async isPending(id: string): Promise<boolean> {
    const [timestamp, finishedOn] = await this.redis.hmget(this.queue.toKey(id), 'timestamp', 'finishedOn');
    return timestamp !== null && finishedOn === null;
  }

  /** Ids in the order in which they will run. The service gives each of its own a priority, so few of them `wait`. */
  ids(list: 'wait' | 'prioritized' | 'delayed', limit = 2 ** 31): Promise<string[]> {
    return this.queue.getRanges([list], 0, limit - 1, true);
  }

  async close(): Promise<void> {
    await Promise.all([this.queue.close(), this.flows.close()]);
  }

  private async waitingAt(place: number): Promise<QueueEntry | undefined> {
    const [id] = await this.queue.getRanges(['prioritized'], place, place, true);
    return id === undefined ? undefined : this.queue.getJob(id);
  }
}
