import type { FastifyInstance } from 'fastify';
import { recordOf } from '../../jobs/records/stored-job.js';
import { previewKey } from '../../jobs/storage/storage.js';
import { didYouMean } from '../../renderer/document/suggest.js';
import type { ApiContext } from '../api-context.js';
import { HttpProblem } from '../http/problems.js';
import { file, idParameter, image, object, problem, text } from '../http/schemas.js';
import { Archive, sendOutput } from '../http/send-files.js';
import { requireJob, type ById } from './find-records.js';

const describe = (operationId: string, summary: string, answer: object, params = idParameter): object => ({
  schema: { operationId, tags: ['Jobs'], summary, params, response: { 200: answer, default: problem } },
});

const output = describe('getOutput', 'Download one output', image('The file.'), object({ id: text(), name: text() }));
const preview = describe(
  'getPreview',
  'See the picture so far',
  image('A small PNG while it renders, and then the picture.'),
);
const archive = describe(
  'getJobArchive',
  'Download all outputs',
  file('The outputs and record.json.', 'application/zip'),
);

export function jobFileRoutes(app: FastifyInstance, { backend }: ApiContext): void {
  const { storage } = backend;

  app.get<{ Params: { id: string; name: string } }>('/v1/jobs/:id/outputs/:name', output, async (request, reply) => {
    const { id, name } = request.params;
    const job = await requireJob(backend, id);
    const { outputs = [] } = job;
    const found = outputs.find((one) => one.name === name);
    if (!found) {
      const hint = didYouMean(
        name,
        outputs.map((one) => one.name),
      );
      throw new HttpProblem('not-found', `The job is ${job.state} and has no output "${name}".${hint}`, id);
    }
    const etag = `"${job.folder}-${outputs.indexOf(found)}-${found.bytes}"`;
    if (request.headers['if-none-match']?.includes(etag)) return reply.status(304).header('etag', etag).send();
    return sendOutput(reply.header('etag', etag).header('accept-ranges', 'bytes'), storage, job, found);
  });

  app.get<ById>('/v1/jobs/:id/preview', preview, async ({ params: { id } }, reply) => {
    const job = await requireJob(backend, id);
    const pictures = (job.outputs ?? []).filter(
      ({ kind, contentType }) => kind === 'color' && !contentType.includes('exr'),
    );
    const picture = job.state === 'succeeded' ? pictures[0] : pictures.at(-1);
    reply.header('cache-control', 'no-store');
    if (picture) return sendOutput(reply, storage, job, picture);
    const content = await storage.read(previewKey(job.folder));
    if (!content) throw new HttpProblem('no-preview', `The job is ${job.state} and has no preview.`, id);
    return reply.type('image/png').send(content);
  });

  app.get<ById>('/v1/jobs/:id/archive', archive, async ({ params: { id } }, reply) => {
    const job = await requireJob(backend, id);
    return new Archive(storage).addOutputs(job).addJson('record.json', recordOf(job)).send(reply, `${id}.zip`);
  });
}
