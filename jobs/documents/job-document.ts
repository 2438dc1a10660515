// From the body of a request to the document that is stored. This opens none of the job's files and needs no Redis.
import { invalidAt } from '../../renderer/document/conform.js';
import type { FileField } from '../../renderer/document/file-fields.js';
import { fileFields } from '../../renderer/document/file-fields.js';
import type { Limits } from '../../renderer/document/limits.js';
import { applyScalarFields } from '../../renderer/document/scalar-fields.js';
import { isRecord } from '../../renderer/document/schema-node.js';
import type { Job } from '../../renderer/document/schema/job.js';
import { parseJsonText } from '../../renderer/document/text.js';
import { sequenceOf } from '../../renderer/evaluate/animation/moments.js';
import { preferredModels } from '../../renderer/files/model-formats.js';
import { isGltfKey } from '../../renderer/files/sniff.js';
import { JobError } from '../../renderer/problems.js';
import { parseJob } from '../../renderer/validate/parse-job.js';
import { assetsOf, type AssetReference } from '../inputs/asset-references.js';
import { fileReferences } from '../inputs/file-references.js';
import type { AddressGuard } from '../network/address-guard.js';
import { nameOf } from '../records/job-name.js';
import type { StoredJob } from '../records/stored-job.js';
import { isSlowToCheck, SlowToCheck } from './check-cost.js';
import { bytesOf, type JsonText, type OutputFile, type Span } from './json-text.js';
import { withUploadedNames } from './uploaded-names.js';

/** What every task on documents is given. */
export interface TaskContext {
  limits: Limits;
  traitsFolder?: string;
  maxFiles: number;
  guard: AddressGuard;
  output: OutputFile;
  /** The task runs in the service's own process, and throws `SlowToCheck` rather than stall it. */
  mustBeQuick?: boolean;
}

/** A job or a batch as it arrived. Its uploads are in storage already. */
export interface Submitted {
  /** Absent if there is only a model or a query. */
  text?: JsonText;
  /** Names the text in messages. */
  subject: string;
  /** Job fields as text, by dotted name. */
  query: Record<string, string>;
  /** Asset ids by the names that a job may use. */
  files: Map<string, string>;
  /** In a form: one name for each file. */
  filenames?: string[];
  /** The text is a plain body, which may turn out to be a glTF. */
  mayBeModel?: boolean;
}

export interface CheckedDocument {
  fields: Pick<StoredJob, 'name' | 'priority' | 'owner' | 'webhook' | 'frameCount'>;
  document: string | Span;
  /** Whether they are stored is still to be checked. */
  assets: Pick<AssetReference, 'hash' | 'pointer'>[];
}

/** A longer document goes to storage, since Redis holds only small records. */
export const LONGEST_INLINE_DOCUMENT = 64 * 1024;
/** The service handles each name that a job gives to a file, so their number and length are bounded too. */
const MOST_FILE_NAMES = 50_000;
const MOST_NAME_CHARACTERS = 32 * 1024 ** 2;
const CONTENT_FIELDS = ['model', 'objects', 'particles', 'volumes'];

export const parseSubmitted = ({ text, subject }: Submitted, limits: Limits): unknown =>
  text && parseJsonText(bytesOf(text), subject, limits);

/** A form whose job names nothing to render means the one model in it. */
function jobOfForm(document: unknown, filenames: string[], query: Submitted['query']): unknown {
  const zips = filenames.filter((name) => /\.zip$/i.test(name));
  const models = filenames.length === 1 ? filenames : [...preferredModels(filenames), ...zips];
  const job = withUploadedNames(document, filenames);
  if (!isRecord(job) || CONTENT_FIELDS.some((field) => field in job)) return job;
  const isChosenByQuery = Object.keys(query).some((name) => CONTENT_FIELDS.includes(name.split('.')[0]));
  if (models.length > 1 && !isChosenByQuery) {
    throw invalidAt(['model'], `the form holds ${models.length} models. Name one, or place them with "objects".`);
  }
  const isImplied = models.length === 1 && !JSON.stringify(job).includes(JSON.stringify(models[0]));
  return isImplied ? { model: models[0], ...job } : job;
}

/** The document with `files` added to its own, which win. What is malformed is left for `parseJob` to explain. */
export function withFiles<T>(document: T, files: ReadonlyMap<string, string>): T {
  if (files.size === 0 || !isRecord(document) || !isRecord(document.files ?? {})) return document;
  return { ...document, files: { ...Object.fromEntries(files), ...(document.files as object) } };
}

/** Checks the addresses and file names of a parsed job, and lists what its record needs. Throws `JobError`. */
export function describeJob(
  job: Job,
  { guard, maxFiles }: TaskContext,
  named: FileField[] = fileFields(job),
): Omit<CheckedDocument, 'document'> {
  const { priority, owner, webhook } = job;
  if (webhook !== undefined) guard.checkUrl(webhook, '/webhook');
  const references = fileReferences(job, named);
  const mostNames = Math.max(MOST_FILE_NAMES, 2 * maxFiles);
  const all = [...references.urls, ...references.others];
  if (all.length > mostNames)
    throw new JobError('limit-exceeded', `The job names more than ${mostNames} files.`, '/files');
  if (all.reduce((sum, { name, target }) => sum + Math.max(name.length, target.length), 0) > MOST_NAME_CHARACTERS) {
    const message = `The names and URLs of the job's files are more than ${MOST_NAME_CHARACTERS} characters long.`;
    throw new JobError('limit-exceeded', message, '/files');
  }
  for (const { target, pointer } of references.urls) guard.checkUrl(target, pointer);
  const assets = assetsOf(job, references).map(({ hash, pointer }) => ({ hash, pointer }));
  const sequence = sequenceOf(job);
  return {
    fields: { name: nameOf(job), priority, owner, webhook, frameCount: sequence && sequence.end - sequence.start + 1 },
    assets,
  };
}

/** Answers "gltf" for a text that `mayBeModel` and is one. Throws `JobError`. */
export async function checkJobDocument(submitted: Submitted, context: TaskContext): Promise<CheckedDocument | 'gltf'> {
  const { text, query, files, filenames, mayBeModel } = submitted;
  const written = text ? parseSubmitted(submitted, context.limits) : {};
  if (mayBeModel && isRecord(written) && Object.keys(written).some(isGltfKey)) return 'gltf';
  const document = applyScalarFields(filenames ? jobOfForm(written, filenames, query) : written, query);
  const { limits, traitsFolder, mustBeQuick } = context;
  if (mustBeQuick && isSlowToCheck(document)) throw new SlowToCheck();
  const job = await parseJob(withFiles(document, files), { limits, traitsFolder });
  return { ...describeJob(job, context), document: context.output.writeIfLong(job, LONGEST_INLINE_DOCUMENT) };
}
