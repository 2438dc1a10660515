import { randomUUID } from 'node:crypto';
import type { Job } from '../../renderer/document/schema/job.js';
import { didYouMean } from '../../renderer/document/suggest.js';
import { sequenceOf } from '../../renderer/evaluate/animation/moments.js';
import { cleanPath, foldName } from '../../renderer/files/uri-paths.js';
import { JobError } from '../../renderer/problems.js';
import { parseJob } from '../../renderer/validate/parse-job.js';
import type { Backend } from '../service/backend.js';
import { fileReferences, type FileReference } from '../inputs/file-references.js';
import { FORMAT } from '../service/format.js';
import { mapLimited } from '../async/map-limited.js';
import type { NewJob } from '../records/job-store.js';
import type { JobFailure } from '../records/record-types.js';
import { assetId, hashOfAssetId } from '../storage/assets.js';

/** A larger document goes to storage: Redis holds only small records. */
const INLINE_DOCUMENT_BYTES = 64 * 1024;

export const failureOf = ({ code, message, pointer }: JobFailure): JobFailure => ({ code, message, pointer });

export const missingAsset = (hash: string, pointer?: string): JobError =>
  new JobError('missing-file', `${assetId(hash)} is not stored, or has expired. Upload it to /v1/assets.`, pointer);

/** The assets that a job names. Any name that is not an asset, a URL or a key of its `files` is refused. */
export function assetsOf(job: Job): (FileReference & { hash: string })[] {
  const given = Object.keys(job.files ?? {});
  const spellings = new Set(given.map((name) => foldName(cleanPath(name))));
  return fileReferences(job).others.flatMap((reference) => {
    const { name, target, pointer } = reference;
    const hash = hashOfAssetId(target);
    if (hash) return [{ ...reference, hash }];
    if (!Object.hasOwn(job.files ?? {}, name) && spellings.has(foldName(cleanPath(name)))) return [];
    const remedy =
      didYouMean(
        target,
        given.filter((other) => other !== name),
      ) || ' Upload it with the job, or give an "asset:" id or an https URL.';
    throw new JobError('missing-file', `The file "${target}" was not found.${remedy}`, pointer);
  });
}

/**
 * Checks all that can be checked without opening a job's files, and makes its record. Throws `JobError`.
 * @param stored Hashes of assets known to be there. Those found are added.
 */
export async function checkJob(backend: Backend, document: unknown, stored = new Set<string>()): Promise<NewJob> {
  const job = await parseJob(document, backend.options.renderer);
  if (job.webhook !== undefined) backend.guard.checkUrl(job.webhook, '/webhook');
  for (const { target, pointer } of fileReferences(job).urls) backend.guard.checkUrl(target, pointer);
  const assets = await mapLimited(assetsOf(job), 16, async ({ hash, pointer }) => {
    if (!stored.has(hash) && (await backend.assets.size(hash)) === undefined) throw missingAsset(hash, pointer);
    stored.add(hash);
    return hash;
  });

  let text = JSON.stringify(job);
  if (text.length > INLINE_DOCUMENT_BYTES) {
    const { hash } = await backend.assets.put(Buffer.from(text), 'the job');
    await backend.assets.sync([hash]);
    assets.push(hash);
    text = assetId(hash);
  }
  const sequence = sequenceOf(job);
  const frameCount = sequence && sequence.end - sequence.start + 1;
  const { priority, owner, webhook } = job;
  return { fields: { ...newFields(), priority, owner, webhook, frameCount, document: text }, assets };
}

/** As `checkJob`, but a bad job becomes a failed record, for callers who have nobody to refuse. */
export function checkOrFail(check: () => Promise<NewJob>): Promise<NewJob> {
  return check().catch((error) => {
    if (!(error instanceof JobError)) throw error;
    return { fields: { ...newFields(), error: failureOf(error) }, assets: [] };
  });
}

function newFields(): NewJob['fields'] {
  const id = randomUUID();
  return { format: FORMAT, id, folder: id, priority: 0 };
}
