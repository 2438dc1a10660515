import { fileFields } from '../../renderer/document/file-fields.js';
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

/** Everything that a job names, once each, sorted by where it comes from. */
export function fileReferences(job: Job): Record<'urls' | 'others', FileReference[]> {
  const references = new Map<string, FileReference>();
  for (const [name, target] of Object.entries(job.files ?? {})) {
    references.set(name, { name, target, pointer: pointerTo(['files', name]) });
  }
  for (const { name, pointer } of fileFields(job)) {
    if (!references.has(name)) references.set(name, { name, target: name, pointer });
  }
  const all = [...references.values()];
  return { urls: all.filter(({ target }) => isWebUrl(target)), others: all.filter(({ target }) => !isWebUrl(target)) };
}
