import type { FastifyReply, FastifyRequest } from 'fastify';
import { HttpProblem } from './problems.js';

const LONGEST_WAIT_SECONDS = 3600;

/** The seconds of `Prefer: wait=N` (RFC 7240), or 0. It notes in the reply that the preference is honoured. */
export function preferredWait(request: FastifyRequest, reply: FastifyReply): number {
  const asked = /(?:^|[,;])\s*wait\s*=\s*"?(\d+(?:\.\d+)?)/i.exec(String(request.headers.prefer ?? ''))?.[1];
  const seconds = Math.min(Number(asked ?? 0), LONGEST_WAIT_SECONDS);
  if (seconds > 0) reply.header('preference-applied', `wait=${seconds}`);
  return seconds;
}

export function idempotencyKey(request: FastifyRequest): string | undefined {
  const key = request.headers['idempotency-key'] as string | undefined;
  if (key === '') throw new HttpProblem('invalid-request', 'The Idempotency-Key is empty.');
  return key;
}

const waits = new WeakMap<FastifyReply, AbortSignal>();

/** Whether the reply is being held on purpose, for a job or batch to end. */
export const isWaiting = (reply: FastifyReply): boolean => waits.get(reply)?.aborted === false;

/** Aborts when the reply is over, the client has left, the server closes, or `seconds` have passed. */
export function waitSignal(reply: FastifyReply, closing: AbortSignal, seconds?: number): AbortSignal {
  const stopper = new AbortController();
  const timer = seconds === undefined ? undefined : setTimeout(() => stop(), seconds * 1000);
  function stop(): void {
    clearTimeout(timer);
    closing.removeEventListener('abort', stop);
    stopper.abort();
  }
  closing.addEventListener('abort', stop);
  reply.raw.once('close', stop);
  if (closing.aborted || reply.raw.destroyed || seconds === 0) stop();
  waits.set(reply, stopper.signal);
  return stopper.signal;
}
