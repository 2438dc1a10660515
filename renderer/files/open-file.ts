import { JobError } from '../problems.js';
import type { JobFile, JobFiles } from './job-files.js';

/** Opens the file that the job's field at `pointer` names. Throws `missing-file` if there is none. */
export async function openFile(context: { files: JobFiles }, name: string, pointer: string): Promise<JobFile> {
  const file = await context.files.open(name);
  if (!file) throw new JobError('missing-file', `The file "${name}" was not found.`, pointer);
  return file;
}
