import type { FastifyInstance } from 'fastify';
import { patiently } from '../jobs/async/abort.js';
import type { Closable } from './start.js';

const IDLE_CHECK_MS = 50;

/** Stops listening, lets running work finish, and then tells the clients that still wait to come back. */
export async function drain(
  app: FastifyInstance,
  workers: Closable | undefined,
  stopWaiting: AbortController,
  seconds: number,
): Promise<void> {
  const closed = app.close();
  // A kept-alive connection would otherwise stay open after its last answer.
  const timer = setInterval(() => app.server.closeIdleConnections(), IDLE_CHECK_MS);
  await (workers ? workers.close() : patiently(closed, seconds * 1000));
  stopWaiting.abort();
  await patiently(closed);
  clearInterval(timer);
  app.server.closeAllConnections();
}
