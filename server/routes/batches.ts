import type { FastifyInstance } from 'fastify';
import type { Backend } from '../../jobs/service/backend.js';
import { cancelJobs } from '../../jobs/queue/end-jobs.js';
import { submitBatch } from '../../jobs/queue/submit.js';
import { batchRecordOf, type StoredBatch } from '../../jobs/records/batch-store.js';
import { batchUrl } from '../../jobs/records/record-types.js';
import { recordOf } from '../../jobs/records/stored-job.js';
import type { ApiContext } from '../api-context.js';
import { readBatchRequest } from '../http/batch-request.js';
import { HttpProblem } from '../http/problems.js';
import * as shape from '../http/schemas.js';
import { Archive } from '../http/send-files.js';
import { idempotencyKey, preferredWait, waitSignal } from '../http/waiting.js';
import type { ById } from './find-records.js';

const PAGE_SIZE = 1000;
const tags = ['Batches'];
const record = shape.answer('The batch.', shape.ref('BatchRecord'));
const one = { tags, params: shape.idParameter, response: { 200: record, default: shape.problem } };

const create = {
  operationId: 'createBatch',
  tags,
  summary: 'Queue many jobs',
  description: 'Each job is merged over "defaults". One that is invalid, or fails, fails alone.',
  body: shape.batchBody,
  headers: shape.object({ ...shape.preferHeader, ...shape.idempotencyHeader }),
  response: {
    200: { ...record, description: 'The batch ended within the wait.' },
    202: record,
    default: shape.problem,
  },
};
const read = {
  ...one,
  operationId: 'getBatch',
  summary: 'Read a batch',
  headers: shape.object(shape.preferHeader),
  querystring: shape.object({
    offset: shape.whole('Jobs to skip.', { minimum: 0, maximum: 2 ** 31, default: 0 }),
    limit: shape.whole('Jobs on a page; 0 gives only the counts.', { minimum: 0, maximum: 10_000, default: PAGE_SIZE }),
  }),
};
const cancel = { ...one, operationId: 'cancelBatch', summary: 'Cancel the jobs that have not ended' };
const archive = {
  ...one,
  operationId: 'getBatchArchive',
  summary: 'Download the results so far',
  response: {
    200: shape.file('A folder for each job, named by its place, and record.json.', 'application/zip'),
    default: shape.problem,
  },
};

async function requireBatch({ batches }: Backend, id: string): Promise<StoredBatch> {
  const batch = await batches.read(id);
  if (!batch) throw new HttpProblem('not-found', `There is no batch "${id}". It may have expired.`);
  return batch;
}

async function pageOf({ batches, jobs }: Backend, batch: StoredBatch, offset = 0, limit = PAGE_SIZE): Promise<object> {
  const page = await jobs.readMany(await batches.jobIds(batch.id, offset, limit));
  const hasMore = limit > 0 && offset + limit < batch.total;
  const next = hasMore ? `${batchUrl(batch.id)}?offset=${offset + limit}&limit=${limit}` : null;
  return { ...batchRecordOf(batch), jobs: page.map(recordOf), next };
}

export function batchRoutes(app: FastifyInstance, context: ApiContext): void {
  const { backend, closing } = context;
  const awaitBatch = (id: string, signal: AbortSignal): Promise<StoredBatch> =>
    backend.events.until(
      id,
      () => requireBatch(backend, id),
      ({ finishedAt }) => finishedAt !== undefined,
      signal,
    );

  app.post('/v1/batches', { schema: create, ...shape.checkedByHandler }, async (request, reply) => {
    const key = idempotencyKey(request);
    const { id, repeated } = await submitBatch(backend, await readBatchRequest(request, context), key);
    const seconds = preferredWait(request, reply);
    const batch = await awaitBatch(id, waitSignal(reply, closing, seconds));
    if (repeated) reply.header('idempotent-replayed', 'true');
    reply.status(seconds > 0 && batch.finishedAt ? 200 : 202).header('location', batchUrl(id));
    return pageOf(backend, batch);
  });

  app.get<ById & { Querystring: { offset: number; limit: number } }>(
    '/v1/batches/:id',
    { schema: read },
    async (request, reply) => {
      const batch = await awaitBatch(request.params.id, waitSignal(reply, closing, preferredWait(request, reply)));
      return pageOf(backend, batch, request.query.offset, request.query.limit);
    },
  );

  app.delete<ById>('/v1/batches/:id', { schema: cancel }, async ({ params: { id } }) => {
    await cancelJobs(backend, await backend.batches.jobIds(id));
    return pageOf(backend, await requireBatch(backend, id));
  });

  app.get<ById>('/v1/batches/:id/archive', { schema: archive }, async ({ params: { id } }, reply) => {
    const batch = await requireBatch(backend, id);
    const jobs = await backend.jobs.readMany(await backend.batches.jobIds(id));
    const zip = new Archive(backend.storage);
    const digits = Math.max(4, String(batch.total - 1).length);
    jobs.forEach((job, place) => zip.addOutputs(job, `${String(place).padStart(digits, '0')}/`));
    return zip.addJson('record.json', { ...batchRecordOf(batch), jobs: jobs.map(recordOf) }).send(reply, `${id}.zip`);
  });
}
