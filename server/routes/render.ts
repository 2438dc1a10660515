import type { FastifyInstance, FastifyReply } from 'fastify';
import { cancelJobs } from '../../jobs/queue/end-jobs.js';
import { submitJob } from '../../jobs/queue/submit.js';
import { isFinal, jobUrl } from '../../jobs/records/record-types.js';
import { recordOf, type StoredJob } from '../../jobs/records/stored-job.js';
import type { ApiContext } from '../api-context.js';
import { readJobRequest } from '../http/job-request.js';
import { sendProblem, type Problem } from '../http/problems.js';
import { checkedByHandler, idempotencyHeader, jobRequest, object, problem, rendered } from '../http/schemas.js';
import { Archive, sendOutput } from '../http/send-files.js';
import { idempotencyKey, waitSignal } from '../http/waiting.js';
import { awaitJob } from './find-records.js';

const schema = {
  operationId: 'render',
  tags: ['Jobs'],
  summary: 'Render, and answer with the picture',
  description:
    'Queues a job and waits for it. The body is a model, a JSON job, or a form with a "job" part and its files. ' +
    'With "Accept: application/zip" the answer holds every output. A client that leaves cancels its job.',
  ...jobRequest,
  headers: object(idempotencyHeader),
  response: { 200: rendered, default: problem },
};

function problemOf({ id: job, state, error }: StoredJob): Problem {
  if (error) return { ...error, job };
  if (state === 'superseded') return { code: state, message: 'A newer job with the same owner took its place.', job };
  if (state === 'cancelled') return { code: state, message: 'The job was cancelled.', job };
  return {
    code: 'shutting-down',
    message: `The server is stopping. The job is kept: follow it at ${jobUrl(job)}.`,
    job,
  };
}

/** The body is the picture, so the headers summarise the record. */
function describe(reply: FastifyReply, { outputs = [], warnings = [], timings = {} }: StoredJob): void {
  const token = (word: string): string => word.replace(/[^\w-]/g, '-');
  reply.header('firstlight-outputs', outputs.length);
  if (warnings.length > 0)
    reply.header('firstlight-warnings', [...new Set(warnings.map(({ code }) => token(code)))].join(', '));
  reply.header(
    'server-timing',
    Object.entries(timings)
      .map(([stage, ms]) => `${token(stage)};dur=${ms}`)
      .join(', '),
  );
}

export function renderRoute(app: FastifyInstance, context: ApiContext): void {
  const { backend, closing } = context;

  app.post('/v1/render', { schema, ...checkedByHandler }, async (request, reply) => {
    const key = idempotencyKey(request);
    const { checked, hashes } = await readJobRequest(request, context);
    const { id, repeated } = await submitJob(backend, checked, key);
    const job = await awaitJob(backend, id, waitSignal(reply, closing));
    // The client has not been told that its upload is stored, so flushing it to the disk can wait until after the
    // answer.
    const flush = (): void => void backend.assets.sync(hashes).catch(() => {});
    if (reply.raw.destroyed) flush();
    else reply.raw.once('close', flush);
    // A client that sent an idempotency key may come back for the result, so its job is not cancelled.
    if (!isFinal(job.state) && !closing.aborted && key === undefined) await cancelJobs(backend, [id]);

    reply.header('location', jobUrl(id)).header('firstlight-job', id);
    if (repeated) reply.header('idempotent-replayed', 'true');
    if (job.state !== 'succeeded') return sendProblem(reply, problemOf(job));
    describe(reply, job);
    if (!request.headers.accept?.includes('application/zip'))
      return sendOutput(reply, backend.storage, job, job.outputs![0]);
    return new Archive(backend.storage).addOutputs(job).addJson('record.json', recordOf(job)).send(reply, `${id}.zip`);
  });
}
