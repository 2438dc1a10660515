import type { FastifyRequest } from 'fastify';
import type { NewBatch } from '../../jobs/records/job-store.js';
import type { ApiContext } from '../api-context.js';
import { bodyChunks } from './body-stream.js';
import { withRequestJson } from './request-json.js';
import { checkDeclaredSize, queryFields, readForm } from './uploads.js';

/** Stores a request's files and checks its batch. Throws `JobError` or `HttpProblem`. */
export function readBatchRequest(request: FastifyRequest, context: ApiContext): Promise<NewBatch> {
  const { assets, documents } = context.backend;
  return withRequestJson(context, async (receive) => {
    if (request.isMultipart()) {
      const { hashes, ...form } = await readForm(request, context, { field: 'batch', receive });
      const batch = await documents.checkBatch(form);
      await assets.sync(hashes);
      return batch;
    }
    checkDeclaredSize(request, context.settings.maxJobBytes, 'jobBytes');
    const text = await receive(bodyChunks(request.raw));
    return documents.checkBatch({ text, subject: 'The body', query: queryFields(request), files: new Map() });
  });
}
