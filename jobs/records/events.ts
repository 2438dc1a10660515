import type { Redis } from 'ioredis';
import type { JobProgress, JobState } from './record-types.js';
import { channelsOf } from './scripts.js';

export type JobEvent =
  | { type: 'state'; id: string; state: JobState }
  | { type: 'progress'; id: string; progress: JobProgress }
  | { type: 'preview'; id: string }
  /** A batch has ended. */
  | { type: 'batch'; id: string }
  /** The connection is back after a break, so events may have been missed. */
  | { type: 'gap' };

type Listener = (event: JobEvent) => void;

/** What happens to jobs anywhere, over one subscription per process. */
export class JobEvents {
  private readonly listeners = new Map<string, Set<Listener>>();

  private constructor(private readonly subscriber: Redis) {}

  /** Workers need only changes of state; the API also passes on progress. */
  static async open(redis: Redis, withProgress: boolean): Promise<JobEvents> {
    const subscriber = redis.duplicate({ autoResubscribe: false }).on('error', () => {});
    const events = new JobEvents(subscriber);
    const { changes, progress } = channelsOf(redis);
    const channels = withProgress ? [changes, progress] : [changes];
    subscriber.on('message', (_channel, text) => {
      const event = JSON.parse(text) as JobEvent & { id: string };
      for (const listener of events.listeners.get(event.id) ?? []) listener(event);
    });
    await subscriber.subscribe(...channels).catch((error) => {
      events.close();
      throw error;
    });
    // A subscriber never writes, so it would not notice a failover by itself.
    redis.on('ready', () => subscriber.stream?.destroy());
    subscriber.on('ready', () =>
      subscriber.subscribe(...channels).then(
        () => events.reportGap(),
        () => {},
      ),
    );
    return events;
  }

  /** Returns a function that stops listening. */
  listen(id: string, listener: Listener): () => void {
    const listeners = this.listeners.get(id) ?? new Set();
    this.listeners.set(id, listeners.add(listener));
    return () => void (listeners.delete(listener) && listeners.size === 0 && this.listeners.delete(id));
  }

  /** Reads until `isDone`, again after each event that could end a job or batch. On abort it returns the last value. */
  async until<T>(id: string, read: () => Promise<T>, isDone: (value: T) => boolean, signal: AbortSignal): Promise<T> {
    let wake = (): void => {};
    const onAbort = (): void => wake();
    const stopListening = this.listen(id, (event) => {
      if (
        event.type !== 'progress' &&
        event.type !== 'preview' &&
        !(event.type === 'state' && event.state === 'running')
      )
        wake();
    });
    signal.addEventListener('abort', onAbort);
    try {
      for (;;) {
        const woken = new Promise<void>((resolve) => (wake = resolve));
        const value = await read();
        if (isDone(value) || signal.aborted) return value;
        await woken;
      }
    } finally {
      stopListening();
      signal.removeEventListener('abort', onAbort);
    }
  }

  close(): void {
    this.subscriber.disconnect();
  }

  private reportGap(): void {
    for (const listeners of this.listeners.values()) for (const listener of listeners) listener({ type: 'gap' });
  }
}
