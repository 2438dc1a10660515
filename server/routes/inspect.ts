import type { FastifyInstance } from 'fastify';
import { mapLimited } from '../../jobs/async/map-limited.js';
import { fileReferences } from '../../jobs/inputs/file-references.js';
import { Inspector } from '../../jobs/inspect/inspector.js';
import { downloadFiles } from '../../jobs/network/download-files.js';
import { assetsOf, missingAsset } from '../../jobs/inputs/asset-references.js';
import type { TaskFile } from '../../jobs/render/messages.js';
import { timeoutError } from '../../jobs/render/timeout.js';
import type { Backend } from '../../jobs/service/backend.js';
import { ServiceError } from '../../jobs/service/service-error.js';
import { assetKey } from '../../jobs/storage/storage.js';
import type { Job } from '../../renderer/document/schema/job.js';
import type { Warning } from '../../renderer/problems.js';
import type { ApiContext } from '../api-context.js';
import { readJobRequest } from '../http/job-request.js';
import { answer, checkedByHandler, jobRequest, problem, ref } from '../http/schemas.js';
import { waitSignal } from '../http/waiting.js';

const schema = {
  operationId: 'inspect',
  tags: ['Jobs'],
  summary: 'Say what a model holds, without rendering it',
  description:
    'Takes the same bodies as /v1/render: a model, a JSON job that names one, or a form with its files. ' +
    'Nothing is queued.',
  ...jobRequest,
  response: { 200: answer("The model's size, and the names that a job can use.", ref('Inspection')), default: problem },
};

/** The job's assets and downloads as local paths, which stay valid until `signal` aborts. */
async function fetchFiles(
  { options, guard, assets, documents, storage }: Backend,
  job: Job,
  signal: AbortSignal,
): Promise<{ files: Map<string, TaskFile>; warnings: Warning[] }> {
  const stored = assetsOf(job);
  const timeout = AbortSignal.timeout(job.timeoutSeconds * 1000);
  const stopper = new AbortController();
  signal.addEventListener('abort', () => stopper.abort(signal.reason));
  timeout.addEventListener('abort', () => stopper.abort(timeoutError(job.timeoutSeconds)));
  const request = { ...options, limits: options.renderer.limits, guard, signal: stopper.signal };
  const { files: downloaded, warnings } = await downloadFiles(
    fileReferences(job).urls,
    request,
    async (content, subject) => (await assets.put(content, subject)).hash,
    (hash, file) => documents.findSidecars(hash, file),
  );
  const wanted = [...stored, ...downloaded.map(([name, hash]) => ({ name, hash, pointer: undefined }))];
  const files = await mapLimited(wanted, 8, async ({ name, hash, pointer }): Promise<[string, TaskFile]> => {
    const path = await storage.localPath(assetKey(hash), signal);
    if (!path) throw missingAsset(hash, pointer);
    return [name, { hash, path }];
  });
  return { files: new Map(files), warnings };
}

export function inspectRoute(app: FastifyInstance, context: ApiContext): void {
  const { backend, settings, closing } = context;
  const inspector = new Inspector(settings.renderer);
  app.addHook('onClose', async () => inspector.close());

  app.post('/v1/inspect', { schema, ...checkedByHandler }, async (request, reply) => {
    const job = await backend.documents.load((await readJobRequest(request, context)).checked.fields);
    const signal = waitSignal(reply, closing);
    try {
      const { files, warnings } = await fetchFiles(backend, job, signal);
      const inspection = await inspector.inspect({ job, files, limits: settings.renderer.limits }, signal);
      return { ...inspection, warnings: [...warnings, ...inspection.warnings] };
    } catch (error) {
      // If it was the client that left, nobody reads this.
      throw signal.aborted ? new ServiceError('shutting-down', 'The server is stopping. Try again.') : error;
    }
  });
}
