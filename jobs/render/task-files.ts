import fs from 'node:fs/promises';
import type { Limits } from '../../renderer/document/limits.js';
import type { Job } from '../../renderer/document/schema/job.js';
import type { JobFiles } from '../../renderer/files/job-files.js';
import { diskFiles, entryOfBytes, tableFiles, type TableEntry } from '../../renderer/files/sources.js';
import type { AbridgedJob } from '../inputs/file-references.js';
import type { RenderTask, TaskFile } from './messages.js';

const entryOf = (file: TaskFile): TableEntry =>
  'bytes' in file ? entryOfBytes(file.bytes) : { hash: file.hash, read: () => fs.readFile(file.path) };

/** The task's own files, and behind them the disk if the task has a folder. */
export function taskFiles({ files, folder }: Pick<RenderTask, 'files' | 'folder'>): JobFiles {
  const table = tableFiles(new Map([...files].map(([name, file]) => [name, entryOf(file)])));
  if (folder === undefined) return table;
  const disk = diskFiles(folder);
  return {
    open: async (name) => (await table.open(name)) ?? disk.open(name),
    openBeside: async (from, uri) => (await table.openBeside(from, uri)) ?? disk.openBeside(from, uri),
  };
}

/** A large job arrives abridged, with its document among its files. */
export async function taskJob(job: Job, files: JobFiles, limits: Limits): Promise<Job> {
  if (!('abridged' in job)) return job;
  return (await import('../documents/abridged-job.js')).wholeJob(job as AbridgedJob, files, limits);
}
