import type { FastifyInstance } from 'fastify';
import type { Registry } from 'prom-client';
import type { ApiContext } from '../api-context.js';
import { HttpProblem } from '../http/problems.js';
import { answer, file, object, problem, text, whole } from '../http/schemas.js';

const tags = ['Operations'];
const REDIS_ANSWER_MS = 2000;

const alive = {
  operationId: 'health',
  tags,
  summary: 'Whether the process is alive',
  security: [],
  response: { 200: answer('It is.', object({ status: text() })) },
};
const ready = {
  operationId: 'readiness',
  tags,
  summary: 'Whether a job would be rendered',
  description: 'True only with Redis and at least one worker that has rendered.',
  security: [],
  response: { 200: answer('It would.', object({ status: text(), workers: whole() })), 503: problem },
};

export function healthRoutes(app: FastifyInstance, { backend: { redis, fleet } }: ApiContext): void {
  const countWorkers = (): Promise<number | undefined> =>
    new Promise((resolve, reject) => {
      const timer = setTimeout(resolve, REDIS_ANSWER_MS, undefined);
      fleet
        .readyWorkers()
        .then(resolve, reject)
        .finally(() => clearTimeout(timer));
    });

  app.get('/healthz', { schema: alive }, async () => ({ status: 'ok' }));

  app.get('/readyz', { schema: ready }, async () => {
    const workers = redis.status === 'ready' ? await countWorkers() : undefined;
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
    response: { 200: answer('As Standard Webhooks libraries take it.', object({ secret: text() })) },
  };
  app.get('/v1/webhooks/secret', { schema: secret }, async (_request, reply) =>
    reply.header('cache-control', 'no-store').send({ secret: backend.webhooks.secret }),
  );
}
