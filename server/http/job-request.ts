// The three bodies of a job: a model's bytes, a JSON job, or a form with a `job` part and files.
import { createReadStream } from 'node:fs';
import type { FastifyRequest } from 'fastify';
import type { NewJob } from '../../jobs/records/job-store.js';
import { assetId } from '../../jobs/storage/assets.js';
import { SNIFFED_BYTES } from '../../renderer/files/model-formats.js';
import { sniffFile, type FileKind } from '../../renderer/files/sniff.js';
import type { ApiContext } from '../api-context.js';
import { bodyChunks, peek, type Chunks } from './body-stream.js';
import { HttpProblem } from './problems.js';
import { withRequestJson, type ReceiveJson } from './request-json.js';
import { checkDeclaredSize, queryFields, readForm } from './uploads.js';

export interface JobRequest {
  checked: NewJob;
  /** The hashes of the files that came with it. They are stored, but not yet safe from power loss. */
  hashes: Set<string>;
}

/** A GLB's version has zero bytes in it, which `curl -d` drops along with line breaks. */
const isGlbSentAsText = (head: Buffer): boolean =>
  head.length >= 8 && head.toString('latin1', 0, 5) === 'glTF\x02' && !head.subarray(0, 8).includes(0);

function kindOf(head: Buffer, request: FastifyRequest): FileKind {
  if (isGlbSentAsText(head)) {
    throw new HttpProblem(
      'invalid-request',
      'The GLB was damaged by being sent as text. With curl, use --data-binary.',
    );
  }
  try {
    return sniffFile(head, 'The body');
  } catch (error) {
    // For something sent as JSON, the parser can say where it goes wrong.
    if (request.declaredType?.includes('json')) return 'job';
    throw error;
  }
}

async function readPlainBody(request: FastifyRequest, context: ApiContext, receive: ReceiveJson): Promise<JobRequest> {
  const { assets, documents } = context.backend;
  const { limits } = context.settings.renderer;
  const common = { subject: 'The body', query: queryFields(request), files: new Map<string, string>() };
  async function asModel(content: Chunks | Uint8Array, kind: FileKind): Promise<JobRequest> {
    checkDeclaredSize(request, limits.fileBytes, 'fileBytes');
    const { hash } = await assets.put(content, 'the model');
    const model = `model.${kind}`;
    const submitted = { ...common, query: { model, ...common.query }, files: new Map([[model, assetId(hash)]]) };
    return { checked: await documents.checkJob(submitted), hashes: new Set([hash]) };
  }

  if (!request.headers['content-encoding']) {
    checkDeclaredSize(request, Math.max(limits.fileBytes, context.settings.maxJobBytes), 'fileBytes');
  }
  const { head, all } = await peek(bodyChunks(request.raw), SNIFFED_BYTES);
  if (head.length === 0) {
    if (Object.keys(common.query).length > 0) return { checked: await documents.checkJob(common), hashes: new Set() };
    throw new HttpProblem(
      'invalid-request',
      'The body is empty. Send a model, a JSON job, or a form with a "job" part.',
    );
  }
  const kind = kindOf(head, request);
  if (kind !== 'job') return asModel(all, kind);
  const text = await receive(all);
  const checked = await documents.checkJob({ ...common, text, mayBeModel: true });
  if (checked !== 'gltf') return { checked, hashes: new Set() };
  return asModel('path' in text ? createReadStream(text.path) : text.bytes, 'gltf');
}

/** Stores a request's files and checks its job. Throws `JobError` or `HttpProblem`. */
export function readJobRequest(request: FastifyRequest, context: ApiContext): Promise<JobRequest> {
  return withRequestJson(context, async (receive) => {
    if (!request.isMultipart()) return readPlainBody(request, context, receive);
    const { hashes, ...form } = await readForm(request, context, { field: 'job', receive });
    return { checked: await context.backend.documents.checkJob(form), hashes };
  });
}
