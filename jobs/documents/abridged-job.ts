// A worker shares its process with the API, so it never holds the bulk of a large job, such as a million particles.
// It works with an abridged job, and the process that needs the whole one reads that from storage.
import { completeJob } from '../../renderer/document/complete-job.js';
import type { Limits } from '../../renderer/document/limits.js';
import { withDefaults } from '../../renderer/document/overrides.js';
import type { Job } from '../../renderer/document/schema/job.js';
import type { JobFiles } from '../../renderer/files/job-files.js';
import { openFile } from '../../renderer/files/open-file.js';
import { fileReferences, type AbridgedJob } from '../inputs/file-references.js';
import { holdsMoreThan } from './json-text.js';

/** A top-level field with more values than this is left empty. The longest list of views still fits. */
const MOST_VALUES = 250_000;
const MOST_VALUES_BESIDE_VIEWS = 30_000;

const isAssetId = (source: string): boolean => source.startsWith('asset:');

export const parseStored = (bytes: Uint8Array): unknown =>
  JSON.parse(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString());

/** The job that a stored document stands for, over the defaults of its batch if it has some. */
export const jobOfStored = (document: unknown, defaults: unknown, limits: Limits): Job =>
  completeJob(defaults ? withDefaults(document, defaults as Record<string, unknown>) : document, limits);

/** The job itself if it is small. */
export function abridge(job: Job, sources: Pick<AbridgedJob['abridged'], 'document' | 'defaults'>): Job {
  const bulky = Object.entries(job).filter(
    ([key, value]) => key !== 'files' && holdsMoreThan(value, key === 'views' ? MOST_VALUES : MOST_VALUES_BESIDE_VIEWS),
  );
  if (bulky.length === 0) return job;
  const references = fileReferences(job);
  for (const id of [sources.document, sources.defaults ?? ''].filter(isAssetId)) {
    references.others.push({ name: id, target: id, pointer: '' });
  }
  const emptied = Object.fromEntries(bulky.map(([key, value]) => [key, Array.isArray(value) ? [] : {}]));
  const abridged: AbridgedJob = { ...job, ...emptied, abridged: { ...sources, references } };
  return abridged;
}

/** Undoes `abridge`. The stored documents are among the job's files. */
export async function wholeJob({ abridged, files: names }: AbridgedJob, files: JobFiles, limits: Limits): Promise<Job> {
  const read = async (source: string): Promise<unknown> =>
    isAssetId(source) ? parseStored(await (await openFile({ files }, source, '')).read()) : JSON.parse(source);
  const defaults = abridged.defaults && (await read(abridged.defaults));
  return { ...jobOfStored(await read(abridged.document), defaults, limits), files: names };
}
