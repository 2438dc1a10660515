import fs from 'node:fs';
import swagger from '@fastify/swagger';
import type { FastifyInstance } from 'fastify';
import type { Settings } from '../settings.js';
import { COMPONENTS } from './components.js';

const { version, description } = JSON.parse(fs.readFileSync(new URL('../../../package.json', import.meta.url), 'utf8'));

const TAGS = ['Jobs', 'Batches', 'Assets', 'Webhooks', 'Reference', 'Operations'];
const SIGNATURE_HEADERS = {
  'webhook-id': 'The same for every try at one message.',
  'webhook-timestamp': 'Seconds since 1970.',
  'webhook-signature': 'As Standard Webhooks specifies, with the key from /v1/webhooks/secret.',
};

function webhook(operationId: string, summary: string, component: string): object {
  const parameters = Object.entries(SIGNATURE_HEADERS).map(([name, description]) => ({
    name,
    description,
    in: 'header',
    required: true,
    schema: { type: 'string' },
  }));
  const content = { 'application/json': { schema: { $ref: `#/components/schemas/${component}` } } };
  const responses = {
    '2XX': { description: 'It is delivered. Any other answer is retried.' },
    410: { description: 'No more tries are made.' },
  };
  const requestBody = { required: true, content };
  return { post: { operationId, tags: ['Webhooks'], summary, security: [], parameters, requestBody, responses } };
}

/** Collects the OpenAPI document from the routes that are added after this. */
export async function describeApi(app: FastifyInstance, { token }: Settings): Promise<void> {
  for (const [$id, schema] of Object.entries(COMPONENTS)) app.addSchema({ ...schema, $id });
  const openapi = {
    openapi: '3.1.0',
    info: { title: 'Firstlight', version, description },
    tags: TAGS.map((name) => ({ name })),
    components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } as const } },
    security: token === undefined ? [] : [{ token: [] }],
    webhooks: {
      job: webhook('jobEnded', 'A job has ended', 'JobWebhook'),
      batch: webhook('batchEnded', 'A batch has ended', 'BatchWebhook'),
    },
  };
  await app.register(swagger, { openapi, refResolver: { buildLocalReference: (schema) => schema.$id as string } });
}
