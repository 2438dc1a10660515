import { setTimeout as sleep } from 'node:timers/promises';

const CLOSE_PATIENCE_MS = 2000;

/** Gives up waiting when the signal aborts, for steps that cannot be stopped themselves. */
export function untilAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const onAbort = (): void => reject(signal.reason);
    if (signal.aborted) onAbort();
    signal.addEventListener('abort', onAbort, { once: true });
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', onAbort));
  });
}

/** Waits for a limited time and ignores failure. It is for steps of a shutdown that need Redis, which may be gone. */
export async function patiently(work: Promise<unknown> | unknown, milliseconds = CLOSE_PATIENCE_MS): Promise<void> {
  const timer = new AbortController();
  await Promise.race([work, sleep(milliseconds, undefined, timer)]).catch(() => {});
  timer.abort();
}
