import type { FastifyInstance } from 'fastify';
import { cancelJobs } from '../../jobs/queue/end-jobs.js';
import { submitJob } from '../../jobs/queue/submit.js';
import { JOB_STATES, jobUrl, type JobState } from '../../jobs/records/record-types.js';
import { recordOf } from '../../jobs/records/stored-job.js';
import type { ApiContext } from '../api-context.js';
import { readJobRequest } from '../http/job-request.js';
import * as shape from '../http/schemas.js';
import { idempotencyKey, preferredWait, waitSignal } from '../http/waiting.js';
import { awaitJob, requireJob, type ById } from './find-records.js';

const tags = ['Jobs'];
const record = shape.answer('The job.', shape.ref('JobRecord'));

const create = {
  operationId: 'createJob',
  tags,
  summary: 'Queue a job',
  description: 'Takes the same bodies as /v1/render. Once it has answered, the job survives any restart.',
  ...shape.jobRequest,
  headers: shape.object({ ...shape.preferHeader, ...shape.idempotencyHeader }),
  response: { 200: { ...record, description: 'The job ended within the wait.' }, 202: record, default: shape.problem },
};

const listing = {
  operationId: 'listJobs',
  tags,
  summary: 'List jobs, newest first',
  querystring: shape.object({
    limit: shape.whole('Jobs on a page.', { minimum: 1, maximum: 1000, default: 50 }),
    cursor: shape.whole('From the "next" of the page before.', { minimum: 0 }),
    state: shape.text('Only jobs in this state.', { enum: JOB_STATES }),
  }),
  response: {
    200: shape.answer(
      'A page.',
      shape.record({ jobs: shape.list(shape.ref('JobRecord')), next: shape.nullableText() }),
    ),
    default: shape.problem,
  },
};

const one = { tags, params: shape.idParameter, response: { 200: record, default: shape.problem } };
const read = { ...one, operationId: 'getJob', summary: 'Read a job', headers: shape.object(shape.preferHeader) };
const cancel = {
  ...one,
  operationId: 'cancelJob',
  summary: 'Cancel a job',
  description: 'A job that has ended stays as it is.',
};

interface Listing {
  Querystring: { limit: number; cursor?: number; state?: JobState };
}

export function jobRoutes(app: FastifyInstance, context: ApiContext): void {
  const { backend, closing } = context;

  app.post('/v1/jobs', { schema: create, ...shape.checkedByHandler }, async (request, reply) => {
    const key = idempotencyKey(request);
    const { checked, hashes } = await readJobRequest(request, context);
    const [{ id, repeated }] = await Promise.all([submitJob(backend, checked, key), backend.assets.sync(hashes)]);
    const seconds = preferredWait(request, reply);
    const job = await awaitJob(backend, id, waitSignal(reply, closing, seconds));
    if (repeated) reply.header('idempotent-replayed', 'true');
    reply.status(seconds > 0 && job.finishedAt ? 200 : 202).header('location', jobUrl(id));
    return recordOf(job);
  });

  app.get<Listing>('/v1/jobs', { schema: listing }, async ({ query: { limit, cursor, state } }) => {
    const page = await backend.jobs.page(limit, cursor, state);
    const next =
      page.cursor === undefined
        ? null
        : `/v1/jobs?limit=${limit}&cursor=${page.cursor}${state ? `&state=${state}` : ''}`;
    return { jobs: (await backend.jobs.readMany(page.ids)).map(recordOf), next };
  });

  app.get<ById>('/v1/jobs/:id', { schema: read }, async (request, reply) =>
    recordOf(await awaitJob(backend, request.params.id, waitSignal(reply, closing, preferredWait(request, reply)))),
  );

  app.delete<ById>('/v1/jobs/:id', { schema: cancel }, async ({ params: { id } }) => {
    await requireJob(backend, id);
    await cancelJobs(backend, [id]);
    return recordOf(await requireJob(backend, id));
  });
}
