// A batch is stored as it was written: its defaults and its files once, and with each job only that job's own fields.
// Checking follows the same rule, and does once whatever the jobs share.
import { setImmediate as yieldTurn } from 'node:timers/promises';
import { invalidAt, unknownField } from '../../renderer/document/conform.js';
import { fileFields, type FileField } from '../../renderer/document/file-fields.js';
import { checkLimit } from '../../renderer/document/limits.js';
import { withDefaults } from '../../renderer/document/overrides.js';
import { applyScalarFields } from '../../renderer/document/scalar-fields.js';
import { isRecord } from '../../renderer/document/schema-node.js';
import { JobError } from '../../renderer/problems.js';
import { parseJob } from '../../renderer/validate/parse-job.js';
import { missingAsset } from '../inputs/asset-references.js';
import { failureOf, type JobFailure } from '../records/record-types.js';
import { hashOfAssetId } from '../storage/assets.js';
import { isSlowToCheck, SlowToCheck } from './check-cost.js';
import { describeJob, LONGEST_INLINE_DOCUMENT, parseSubmitted, withFiles } from './job-document.js';
import type { CheckedDocument, Submitted, TaskContext } from './job-document.js';
import type { Span } from './json-text.js';
import { SharedFiles } from './shared-files.js';

export interface SubmittedBatch extends Submitted {
  /** Hashes of assets that have been found missing. The jobs that need one fail. */
  missing?: Set<string>;
}

export interface CheckedBatchDocument {
  jobs: (Omit<CheckedDocument, 'assets'> | { error: JobFailure })[];
  webhook?: string;
  defaults?: Span;
  sharedFiles?: Span;
  /** The hashes of all that its jobs name. Whether they are stored is still to be checked. */
  assets: Set<string>;
}

type Fields = Record<string, unknown>;

const FIELDS = ['defaults', 'jobs', 'webhook'];
/** The documents of one batch take at most this much of Redis. Longer ones go to storage. */
const INLINE_CHARACTERS = 8 * 1024 ** 2;
/** A small batch is checked in the service's own process, where other requests must get their turn. */
const TURN_MS = 10;

function partsOf(batch: unknown, context: TaskContext): { defaults: Fields; items: unknown[]; webhook?: string } {
  if (!isRecord(batch))
    throw new JobError('invalid-job', 'A batch is an object with "jobs", and perhaps "defaults".', '');
  for (const key of Object.keys(batch)) if (!FIELDS.includes(key)) throw unknownField([], key, FIELDS);
  const { defaults = {}, jobs: items, webhook } = batch;
  if (!Array.isArray(items) || items.length === 0) throw invalidAt(['jobs'], 'expected a list of at least one job.');
  if (!isRecord(defaults)) throw invalidAt(['defaults'], 'expected an object.');
  if (webhook !== undefined && typeof webhook !== 'string') throw invalidAt(['webhook'], 'expected a URL.');
  if (webhook !== undefined) context.guard.checkUrl(webhook, '/webhook');
  checkLimit(context.limits, 'batchSize', items.length, 'Number of jobs', '/jobs');
  return { defaults, items, webhook };
}

/** Moves the stored assets among the defaults' `files` to the uploads, so that no job has to go through them all. */
function splitOffFiles(common: Fields, { files, missing }: SubmittedBatch): { defaults: Fields; shared: SharedFiles } {
  if (!isRecord(common.files)) return { defaults: common, shared: new SharedFiles(files) };
  const ids = new Map(files);
  const others = Object.entries(common.files).filter(([name, target]) => {
    const hash = typeof target === 'string' && name !== '__proto__' ? hashOfAssetId(target) : undefined;
    if (hash === undefined || missing?.has(hash)) return true;
    ids.set(name, target as string);
    return false;
  });
  return { defaults: { ...common, files: Object.fromEntries(others) }, shared: new SharedFiles(ids) };
}

/** As `fileFields`, but it goes through a part that several jobs share only once. */
function fileFieldFinder(): (job: object) => FileField[] {
  const known = new WeakMap<object, FileField[]>();
  return (job) =>
    Object.entries(job).flatMap(([key, part]) => {
      if (typeof part !== 'object') return fileFields({ [key]: part });
      if (!known.has(part)) known.set(part, fileFields({ [key]: part }));
      return known.get(part)!;
    });
}

/** A fault in the batch as a whole throws `JobError`. A fault in one of its jobs is that job's `error`. */
export async function checkBatchDocument(batch: SubmittedBatch, context: TaskContext): Promise<CheckedBatchDocument> {
  const { limits, traitsFolder, output, mustBeQuick } = context;
  const { items, webhook, ...parts } = partsOf(parseSubmitted(batch, limits), context);
  const { defaults, shared } = splitOffFiles(applyScalarFields(parts.defaults, batch.query), batch);
  const hashes = new Set([...shared.ids.values()].map((id) => hashOfAssetId(id)!));

  const [cache, fileFieldsOf] = [new WeakMap(), fileFieldFinder()];
  const longest = Math.min(LONGEST_INLINE_DOCUMENT, INLINE_CHARACTERS / items.length);
  async function check(item: unknown): Promise<Omit<CheckedDocument, 'assets'>> {
    const document = withDefaults(item, defaults);
    if (mustBeQuick && isSlowToCheck(document)) throw new SlowToCheck();
    const job = await parseJob(document, { limits, traitsFolder, cache });
    const named = fileFieldsOf(job);
    const { fields, assets } = describeJob(withFiles(job, shared.namedBy(named)), context, named);
    const lost = assets.find(({ hash }) => batch.missing?.has(hash));
    if (lost) throw missingAsset(lost.hash, lost.pointer);
    for (const { hash } of assets) hashes.add(hash);
    return { fields, document: output.writeIfLong(item, longest) };
  }

  const jobs: CheckedBatchDocument['jobs'] = [];
  let turnStart = performance.now();
  for (const item of items) {
    try {
      jobs.push(await check(item));
    } catch (error) {
      if (!(error instanceof JobError)) throw error;
      jobs.push({ error: failureOf(error) });
    }
    if (performance.now() - turnStart < TURN_MS) continue;
    await yieldTurn();
    turnStart = performance.now();
  }
  return {
    jobs,
    webhook,
    assets: hashes,
    defaults: Object.keys(defaults).length > 0 ? output.write(defaults) : undefined,
    sharedFiles: shared.ids.size > 0 ? output.write([...shared.ids]) : undefined,
  };
}
