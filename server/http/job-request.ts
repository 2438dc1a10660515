// The three bodies of a job: a model's bytes, a JSON job, or a form with a `job` part and files.
import type { FastifyRequest } from 'fastify';
import { assetId } from '../../jobs/storage/assets.js';
import { invalidAt } from '../../renderer/document/conform.js';
import { applyScalarFields } from '../../renderer/document/scalar-fields.js';
import { isRecord } from '../../renderer/document/schema-node.js';
import { parseJsonText } from '../../renderer/document/text.js';
import { sniffFile, type FileKind } from '../../renderer/files/sniff.js';
import type { ApiContext } from '../api-context.js';
import { bodyChunks, peek, type Chunks } from './body-stream.js';
import { HttpProblem } from './problems.js';
import { withUploadedNames } from './uploaded-names.js';
import { checkDeclaredSize, collectJson, readForm, type Upload } from './uploads.js';

/** Enough for every signature, and for the first key of nearly every glTF. */
const SNIFFED_BYTES = 4096;
const CONTENT_FIELDS = ['model', 'objects', 'particles', 'volumes'];

/** A GLB's version has zero bytes in it, which `curl -d` drops along with line breaks. */
const isGlbSentAsText = (head: Buffer): boolean =>
  head.length >= 8 && head.toString('latin1', 0, 5) === 'glTF\x02' && !head.subarray(0, 8).includes(0);

function kindOf(bytes: Uint8Array, request: FastifyRequest): FileKind {
  try {
    return sniffFile(bytes, 'The body');
  } catch (error) {
    // For something sent as JSON, the parser can say where it goes wrong.
    if (request.declaredType?.includes('json')) return 'job';
    throw error;
  }
}

async function readPlainBody(request: FastifyRequest, context: ApiContext): Promise<Upload> {
  const { limits } = context.settings.renderer;
  async function asModel(content: Chunks | Uint8Array, kind: FileKind): Promise<Upload> {
    checkDeclaredSize(request, limits.fileBytes, 'fileBytes');
    const { hash } = await context.backend.assets.put(content, 'the model');
    const model = `model.${kind}`;
    return { document: { model }, files: new Map([[model, assetId(hash)]]), hashes: new Set([hash]) };
  }

  if (!request.headers['content-encoding']) {
    checkDeclaredSize(request, Math.max(limits.fileBytes, context.settings.maxJobBytes), 'fileBytes');
  }
  const { head, all } = await peek(bodyChunks(request.raw), SNIFFED_BYTES);
  if (head.length === 0) {
    if (Object.keys(request.query as object).length > 0) return { document: {}, files: new Map(), hashes: new Set() };
    throw new HttpProblem(
      'invalid-request',
      'The body is empty. Send a model, a JSON job, or a form with a "job" part.',
    );
  }
  if (isGlbSentAsText(head)) {
    throw new HttpProblem(
      'invalid-request',
      'The GLB was damaged by being sent as text. With curl, use --data-binary.',
    );
  }
  const kindOfHead = kindOf(head, request);
  if (kindOfHead !== 'job') return asModel(all, kindOfHead);
  const bytes = await collectJson(all, context);
  if (bytes.length > head.length && kindOf(bytes, request) === 'gltf') return asModel(bytes, 'gltf');
  return { document: parseJsonText(bytes, 'The body', limits), files: new Map(), hashes: new Set() };
}

/** A form whose job names nothing to render means the one model in it. */
async function readJobForm(request: FastifyRequest, context: ApiContext): Promise<Upload> {
  const { document = {}, filenames, ...upload } = await readForm(request, context, 'job');
  const models = filenames.length === 1 ? filenames : filenames.filter((name) => /\.(glb|gltf|zip)$/i.test(name));
  const job = withUploadedNames(document, filenames);
  if (!isRecord(job) || CONTENT_FIELDS.some((field) => field in job)) return { ...upload, document: job };
  const isChosenByQuery = Object.keys(request.query as object).some((name) =>
    CONTENT_FIELDS.includes(name.split('.')[0]),
  );
  if (models.length > 1 && !isChosenByQuery) {
    throw invalidAt(['model'], `the form holds ${models.length} models. Name one, or place them with "objects".`);
  }
  const isImplied = models.length === 1 && !JSON.stringify(job).includes(JSON.stringify(models[0]));
  return { ...upload, document: isImplied ? { model: models[0], ...job } : job };
}

/** The document with uploaded files among its `files`. What is malformed is left for `parseJob` to explain. */
export function withFiles(document: unknown, files: Iterable<[string, string]>): unknown {
  const uploaded = [...files];
  if (uploaded.length === 0 || !isRecord(document) || !isRecord(document.files ?? {})) return document;
  return { ...document, files: { ...Object.fromEntries(uploaded), ...(document.files as object) } };
}

/** A parameter given twice is a list. */
export function withQuery(document: unknown, request: FastifyRequest): Record<string, unknown> {
  const values = Object.entries(request.query as Record<string, string | string[]>);
  return applyScalarFields(document, Object.fromEntries(values.map(([name, value]) => [name, String(value)])));
}

/** The job that a request describes, not yet checked, and the hashes of the files that came with it. */
export async function readJobRequest(request: FastifyRequest, context: ApiContext): Promise<Omit<Upload, 'files'>> {
  const { document, files, hashes } = await (request.isMultipart() ? readJobForm : readPlainBody)(request, context);
  return { document: withFiles(withQuery(document, request), files), hashes };
}
