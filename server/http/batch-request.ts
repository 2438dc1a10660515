import type { FastifyRequest } from 'fastify';
import type { NewJob } from '../../jobs/records/job-store.js';
import { checkJob, checkOrFail } from '../../jobs/queue/check-job.js';
import { setImmediate as yieldTurn } from 'node:timers/promises';
import { invalidAt, unknownField } from '../../renderer/document/conform.js';
import { checkLimit } from '../../renderer/document/limits.js';
import { yieldingTo } from '../../renderer/document/overrides.js';
import { isRecord } from '../../renderer/document/schema-node.js';
import { parseJsonText } from '../../renderer/document/text.js';
import { fileFields } from '../../renderer/document/file-fields.js';
import { JobError } from '../../renderer/problems.js';
import type { ApiContext } from '../api-context.js';
import { bodyChunks } from './body-stream.js';
import { withFiles, withQuery } from './job-request.js';
import { checkDeclaredSize, collectJson, readForm, type Upload } from './uploads.js';

const FIELDS = ['defaults', 'jobs', 'webhook'];
/** Other requests get a turn between so many jobs. */
const CHECKED_AT_ONCE = 50;

/** Objects merge field by field; anything else, lists included, replaces the default. */
function merge(defaults: unknown, own: unknown): unknown {
  if (!isRecord(defaults) || !isRecord(own)) return own;
  const merged = Object.entries(own).map(([key, value]) => [
    key,
    Object.hasOwn(defaults, key) ? merge(defaults[key], value) : value,
  ]);
  return { ...defaults, ...Object.fromEntries(merged) };
}

/** Only a file that can refer to others needs them all. Otherwise each of many jobs would list every upload. */
function filesFor(document: unknown, files: Upload['files']): Iterable<[string, string]> {
  if (files.size === 0) return files;
  const names = fileFields(document).map(({ name }) => name);
  const isSelfContained = names.every((name) => files.has(name) && /\.(glb|zip|hdr|exr|png|jpe?g|webp)$/i.test(name));
  return isSelfContained ? names.map((name) => [name, files.get(name)!]) : files;
}

async function readBody(request: FastifyRequest, context: ApiContext): Promise<Upload> {
  if (request.isMultipart()) return readForm(request, context, 'batch');
  checkDeclaredSize(request, context.settings.maxJobBytes, 'jobBytes');
  const bytes = await collectJson(bodyChunks(request.raw), context);
  return {
    document: parseJsonText(bytes, 'The body', context.settings.renderer.limits),
    files: new Map(),
    hashes: new Set(),
  };
}

/** A fault in the batch as a whole throws. A fault in one of its jobs makes that job's record a failed one. */
export async function readBatchRequest(
  request: FastifyRequest,
  context: ApiContext,
): Promise<{ jobs: NewJob[]; webhook?: string }> {
  const { backend, settings } = context;
  const { document, files, hashes } = await readBody(request, context);
  if (!isRecord(document))
    throw new JobError('invalid-job', 'A batch is an object with "jobs", and perhaps "defaults".', '');
  for (const key of Object.keys(document)) if (!FIELDS.includes(key)) throw unknownField([], key, FIELDS);
  const { defaults = {}, jobs: items, webhook } = document;
  if (!Array.isArray(items) || items.length === 0) throw invalidAt(['jobs'], 'expected a list of at least one job.');
  if (!isRecord(defaults)) throw invalidAt(['defaults'], 'expected an object.');
  if (webhook !== undefined && typeof webhook !== 'string') throw invalidAt(['webhook'], 'expected a URL.');
  if (webhook !== undefined) backend.guard.checkUrl(webhook, '/webhook');
  checkLimit(settings.renderer.limits, 'batchSize', items.length, 'Number of jobs', '/jobs');

  const common = withQuery(defaults, request);
  const stored = new Set(hashes);
  const check = (item: unknown): Promise<NewJob> =>
    checkOrFail(async () => {
      const job = isRecord(item) ? merge(yieldingTo(common, item), item) : item;
      return checkJob(backend, withFiles(job, filesFor(job, files)), stored);
    });
  const jobs: NewJob[] = [];
  for (let first = 0; first < items.length; first += CHECKED_AT_ONCE) {
    jobs.push(...(await Promise.all(items.slice(first, first + CHECKED_AT_ONCE).map(check))));
    await yieldTurn();
  }
  await backend.assets.sync(hashes);
  return { jobs, webhook };
}
