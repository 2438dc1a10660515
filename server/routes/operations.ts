import type { FastifyInstance } from 'fastify';
import type { Registry } from 'prom-client';
import { untilAborted } from '../../jobs/async/abort.js';
import type { ApiContext } from '../api-context.js';
import { HttpProblem } from '../http/problems.js';
import { answer, file, problem, record, text, whole } from '../http/schemas.js';

const tags = ['Operations'];
const REDIS_ANSWER_MS = 2000;

const alive = {
  operationId: 'health',
  tags,
  summary: 'Whether the process is alive',
  security: [],
  response: { 200: answer('It is.', record({ status: text() })) },
};
const ready = {
  operationId: 'readiness',
  tags,
  summary: 'Whether a job would be rendered',
  description: 'True only with Redis and at least one worker that has rendered.',
  security: [],
  response: { 200: answer('It would.', record({ status: text(), workers: whole() })), 503: problem },
};

export function healthRoutes(app: FastifyInstance, { backend: { health, fleet } }: ApiContext): void {
  app.get('/healthz', { schema: alive }, async () => ({ status: 'ok' }));

  app.get('/readyz', { schema: ready }, async () => {
    const { answers, refusal } = await health.check(REDIS_ANSWER_MS);
    if (refusal) throw new HttpProblem('not-ready', 'Redis refuses writes. The log has the cause.');
    const count = (): Promise<number> => untilAborted(fleet.readyWorkers(), AbortSignal.timeout(REDIS_ANSWER_MS));
    const workers = answers ? await count().catch(() => undefined) : undefined;
    if (workers === undefined) throw new HttpProblem('not-ready', 'Redis does not answer.');
    if (workers === 0) throw new HttpProblem('not-ready', 'No worker is ready to render.');
    return { status: 'ok', workers };
  });
}

export function operatorRoutes(app: FastifyInstance, { backend }: ApiContext, registry: Registry): void {
  const metrics = {
    operationId: 'metrics',
    tags,
    summary: 'Prometheus metrics',
    response: { 200: file('The metrics.', 'text/plain') },
  };
  app.get('/metrics', { schema: metrics }, async (_request, reply) =>
    reply.type(registry.contentType).send(await registry.metrics()),
  );

  const secret = {
    operationId: 'getWebhookSecret',
    tags,
    summary: 'The key that signs webhooks',
    response: { 200: answer('As Standard Webhooks libraries take it.', record({ secret: text() })) },
  };
  app.get('/v1/webhooks/secret', { schema: secret }, async (_request, reply) =>
    reply.header('cache-control', 'no-store').send({ secret: backend.webhooks.secret }),
  );
}
