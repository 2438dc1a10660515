import { fileFields, type FileField } from '../../renderer/document/file-fields.js';
import { pointerTo } from '../../renderer/document/schema-node.js';
import type { Job } from '../../renderer/document/schema/job.js';
import { isWebUrl } from '../../renderer/files/uri-paths.js';

export interface FileReference {
  /** What the renderer asks for. */
  name: string;
  /** What that stands for: the name itself, unless the job's `files` gives it another meaning. */
  target: string;
  pointer: string;
}

type FileReferences = Record<'urls' | 'others', FileReference[]>;

/** A job whose largest fields have been left empty. See documents/abridged-job.ts. */
export interface AbridgedJob extends Job {
  abridged: {
    /** These two are as in the job's record. */
    document: string;
    defaults?: string;
    /** Those of the whole job, with the assets that hold its document. */
    references: FileReferences;
  };
}

export const isAbridged = (job: Job): job is AbridgedJob => 'abridged' in job;

/** Everything that a job names, once each, sorted by where it comes from. */
export function fileReferences(job: Job, named?: FileField[]): FileReferences {
  if (isAbridged(job)) return job.abridged.references;
  const references = new Map<string, FileReference>();
  for (const [name, target] of Object.entries(job.files ?? {})) {
    references.set(name, { name, target, pointer: pointerTo(['files', name]) });
  }
  for (const { name, pointer } of named ?? fileFields(job)) {
    if (!references.has(name)) references.set(name, { name, target: name, pointer });
  }
  const all = [...references.values()];
  return { urls: all.filter(({ target }) => isWebUrl(target)), others: all.filter(({ target }) => !isWebUrl(target)) };
}
