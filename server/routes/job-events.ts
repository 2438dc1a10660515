import { PassThrough } from 'node:stream';
import type { FastifyInstance } from 'fastify';
import type { JobEvent } from '../../jobs/records/events.js';
import { isFinal, jobUrl, type JobState } from '../../jobs/records/record-types.js';
import { recordOf } from '../../jobs/records/stored-job.js';
import type { ApiContext } from '../api-context.js';
import { idParameter, jobEvents, problem } from '../http/schemas.js';
import { waitSignal } from '../http/waiting.js';
import { requireJob, type ById } from './find-records.js';

/** Proxies close a connection that is silent for long. */
const KEEP_ALIVE_MS = 15_000;

const schema = {
  operationId: 'followJob',
  tags: ['Jobs'],
  summary: 'Follow a job',
  description: 'Server-sent events: "state" with the whole record, "progress" and "preview". It ends with the job.',
  params: idParameter,
  response: { 200: jobEvents, default: problem },
};

export function jobEventRoute(app: FastifyInstance, { backend, closing }: ApiContext): void {
  app.get<ById>('/v1/jobs/:id/events', { schema, exposeHeadRoute: false }, async ({ params: { id } }, reply) => {
    await requireJob(backend, id);
    const stream = new PassThrough();
    const write = (text: string): void => void (stream.writable && stream.write(text));
    const send = (event: string, data: object): void => write(`event: ${event}\ndata: ${JSON.stringify(data)}\n\n`);
    let sentState: JobState | undefined;
    let previews = 0;

    async function handle(event: JobEvent): Promise<void> {
      if (event.type === 'progress' || event.type === 'preview') {
        // A client that does not keep up misses these, but never a change of state.
        if (stream.writableNeedDrain) return;
        if (event.type === 'progress') send('progress', { id, state: 'running', progress: event.progress });
        else send('preview', { id, url: `${jobUrl(id)}/preview?n=${++previews}` });
        return;
      }
      const job = await requireJob(backend, id);
      if (job.state !== sentState) send('state', recordOf(job));
      sentState = job.state;
      if (isFinal(job.state)) stream.end();
    }

    let handled = Promise.resolve();
    const enqueue = (event: JobEvent): void =>
      void (handled = handled.then(() => handle(event)).catch(() => void stream.end()));
    const stopListening = backend.events.listen(id, enqueue);
    enqueue({ type: 'gap' });
    const keepAlive = setInterval(() => write(':\n\n'), KEEP_ALIVE_MS);
    const finish = (): void => {
      stopListening();
      clearInterval(keepAlive);
      void handled.then(() => stream.end());
    };
    const signal = waitSignal(reply, closing);
    if (signal.aborted) finish();
    else signal.addEventListener('abort', finish);
    return reply
      .type('text/event-stream')
      .headers({ 'cache-control': 'no-store', 'x-accel-buffering': 'no' })
      .send(stream);
  });
}
