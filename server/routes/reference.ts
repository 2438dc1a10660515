import type { FastifyInstance } from 'fastify';
import { jobSchemaText } from '../../renderer/document/json-schema.js';
import { listTraits } from '../../renderer/evaluate/traits/library.js';
import type { ApiContext } from '../api-context.js';
import type { OpenApi } from '../docs/reference-page.js';
import { answer, list, record, text } from '../http/schemas.js';
import { PAGE_POLICY } from './page.js';

const tags = ['Reference'];

export function referenceRoutes(app: FastifyInstance): void {
  const hidden = { schema: { hide: true } };
  app.get('/openapi.json', hidden, async () => app.swagger());

  app.get('/docs', hidden, async (_request, reply) => {
    const { referencePage } = await import('../docs/reference-page.js');
    reply.type('text/html; charset=utf-8').header('content-security-policy', PAGE_POLICY);
    return referencePage(app.swagger() as unknown as OpenApi);
  });

  const schema = {
    operationId: 'getJobSchema',
    tags,
    summary: 'The JSON Schema of a job',
    description: 'Name it as a job\'s "$schema", and editors complete and check the job.',
    security: [],
    response: { 200: answer('JSON Schema draft 7.', { type: 'object' }) },
  };
  app.get('/v1/schema/job.json', { schema }, async (_request, reply) =>
    reply.type('application/json').send(jobSchemaText()),
  );
}

export function traitRoute(app: FastifyInstance, { settings }: ApiContext): void {
  const trait = record({
    name: text(),
    description: text(),
    on: list(text(), 'What it can be attached to.'),
    props: { type: 'object', description: 'JSON Schema.' },
    bundled: { type: 'boolean' },
  });
  const schema = {
    operationId: 'listTraits',
    tags,
    summary: 'The traits that jobs may use',
    response: { 200: answer("The bundled traits and the operator's.", record({ traits: list(trait) })) },
  };
  app.get('/v1/traits', { schema }, async () => {
    return { traits: await listTraits(settings.renderer.traitsFolder) };
  });
}
