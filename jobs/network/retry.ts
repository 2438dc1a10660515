// Retries with exponential backoff and jitter, for downloads and S3 alike.
import { setTimeout as sleep } from 'node:timers/promises';

const MAX_TRIES = 6;
/** Each wait is twice the one before, so all five take up to eight seconds. */
const FIRST_WAIT_MS = 250;
/** A worker is idle while it waits, so `Retry-After` is honoured only up to this total. */
const MAX_TOTAL_WAIT_MS = 60_000;

/** An unknown host name and a bad certificate are not among these, since they do not mend themselves. */
const TRANSIENT_CODES = new Set([
  'EADDRNOTAVAIL',
  'EAI_AGAIN',
  'ECONNABORTED',
  'ECONNREFUSED',
  'ECONNRESET',
  'EHOSTDOWN',
  'EHOSTUNREACH',
  'EMFILE',
  'ENETDOWN',
  'ENETUNREACH',
  'EPIPE',
  'ERR_STREAM_PREMATURE_CLOSE',
  'ETIMEDOUT',
  // A compressed body was cut short.
  'Z_BUF_ERROR',
]);

export const isTransientStatus = (status: number): boolean => status === 408 || status === 429 || status >= 500;

export const isTransientNetworkError = (error: unknown): boolean =>
  TRANSIENT_CODES.has((error as NodeJS.ErrnoException).code ?? '');

/** A fault that may be gone a moment later. */
export class TransientError extends Error {
  override readonly name = 'TransientError';
  /** How long the server asked to be left alone. */
  readonly retryAfterMs: number;

  /** @param retryAfter A `Retry-After` header, which holds either seconds or a date. */
  constructor(message: string, retryAfter = '', options?: ErrorOptions) {
    super(message, options);
    const isSeconds = /^\s*\d+(\.\d+)?\s*$/.test(retryAfter);
    this.retryAfterMs = (isSeconds ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now()) || 0;
  }
}

/** Counts the tries of one operation, and waits between them. */
export class Backoff {
  private tries = 0;
  private waitedMs = 0;

  constructor(private readonly signal?: AbortSignal) {}

  /** Resolves when it is time for the next try. Throws if the error is not transient, or has lasted too long. */
  async after(error: unknown): Promise<void> {
    if (!(error instanceof TransientError)) throw error;
    const giveUp = (why: string): Error => new TransientError(`${error.message} (${why})`, '', { cause: error });
    if (++this.tries >= MAX_TRIES) throw giveUp(`tried ${this.tries} times`);
    const jitter = 0.5 + Math.random() / 2;
    const waitMs = Math.max(error.retryAfterMs, FIRST_WAIT_MS * 2 ** (this.tries - 1) * jitter);
    this.waitedMs += waitMs;
    if (this.waitedMs > MAX_TOTAL_WAIT_MS) throw giveUp(`the next try would be in ${Math.ceil(waitMs / 1000)} seconds`);
    await sleep(waitMs, undefined, { signal: this.signal }).catch(() => this.signal!.throwIfAborted());
  }
}

/** Runs `work` again whenever it throws a `TransientError`, until `Backoff` gives up. */
export async function withRetries<T>(work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
  for (const backoff = new Backoff(signal); ;) {
    try {
      return await work();
    } catch (error) {
      await backoff.after(error);
    }
  }
}
