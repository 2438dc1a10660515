import type { FastifyInstance, FastifyReply } from 'fastify';
import type { RedisHealth } from '../../jobs/redis/health.js';
import { redisUnreachable } from '../../jobs/redis/refusals.js';
import { sendProblem } from './problems.js';
import { isWaiting } from './waiting.js';

/** A restart of Redis is waited out. */
const PATIENCE_MS = 3000;

/**
 * Commands wait through an outage of Redis, but requests must not. A new request gets 503 before it has changed
 * anything, and one that the outage overtakes gets 503 a little later. A client that waits for its job is kept.
 */
export function refuseDuringOutages(app: FastifyInstance, health: RedisHealth): void {
  const open = new Set<FastifyReply>();
  app.addHook('onRequest', async (_request, reply) => {
    if (!(await health.check(PATIENCE_MS)).answers) throw redisUnreachable();
    if (reply.raw.destroyed) return;
    open.add(reply);
    reply.raw.once('close', () => open.delete(reply));
  });
  app.addHook('onSend', async (_request, reply) => void open.delete(reply));
  health.on('outage', () => {
    for (const reply of open) if (!isWaiting(reply)) sendProblem(reply, redisUnreachable());
  });
}
