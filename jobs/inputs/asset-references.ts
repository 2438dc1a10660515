import type { Job } from '../../renderer/document/schema/job.js';
import { didYouMean } from '../../renderer/document/suggest.js';
import { cleanPath, foldName } from '../../renderer/files/uri-paths.js';
import { JobError } from '../../renderer/problems.js';
import { assetId, hashOfAssetId } from '../storage/assets.js';
import { fileReferences, type FileReference } from './file-references.js';

export interface AssetReference extends FileReference {
  hash: string;
}

export const missingAsset = (hash: string, pointer?: string): JobError =>
  new JobError('missing-file', `${assetId(hash)} is not stored, or has expired. Upload it to /v1/assets.`, pointer);

/** The assets that a job names. Any name that is not an asset, a URL or a key of its `files` is refused. */
export function assetsOf(job: Job, references = fileReferences(job)): AssetReference[] {
  const given = Object.keys(job.files ?? {});
  const spellings = new Set(given.map((name) => foldName(cleanPath(name))));
  return references.others.flatMap((reference) => {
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
