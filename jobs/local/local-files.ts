import type { Job } from '../../renderer/document/schema/job.js';
import { JobError, type Warning } from '../../renderer/problems.js';
import type { TaskFile } from '../render/messages.js';
import type { LocalOptions } from './local-renderer.js';
import { failIfStrict } from '../inputs/strict.js';

export interface LocalSources {
  /** Where the job's relative names start. With it the job may name any file of this machine; without it, none. */
  folder?: string;
  /** Files by name, as bytes or text. */
  files?: Record<string, Uint8Array | string>;
}

/** The files that a local job cannot get from the disk by their own name: given, downloaded, or renamed by `files`. */
export async function localFiles(
  job: Job,
  sources: LocalSources,
  options: LocalOptions,
  signal: AbortSignal,
): Promise<{ files: Map<string, TaskFile>; warnings: Warning[] }> {
  const files = new Map<string, TaskFile>();
  for (const [name, content] of Object.entries(sources.files ?? {})) {
    files.set(name, { bytes: typeof content === 'string' ? Buffer.from(content) : content });
  }

  const { fileReferences } = await import('../inputs/file-references.js');
  const { urls, others } = fileReferences(job);
  for (const { name, target, pointer } of others.filter(({ name, target }) => name !== target && !files.has(name))) {
    const file = files.get(target) ?? (await readFromDisk(sources.folder, target));
    if (!file) throw new JobError('missing-file', `The file "${target}" was not found.`, pointer);
    files.set(name, file);
  }
  if (urls.length === 0) return { files, warnings: [] };

  const { downloadToMemory } = await import('../network/download-files.js');
  const downloads = await downloadToMemory(urls, options, signal);
  failIfStrict(job, downloads.warnings);
  for (const [name, bytes] of downloads.files) if (!files.has(name)) files.set(name, { bytes });
  return { files, warnings: downloads.warnings };
}

async function readFromDisk(folder: string | undefined, name: string): Promise<TaskFile | undefined> {
  if (folder === undefined) return undefined;
  const { diskFiles } = await import('../../renderer/files/sources.js');
  const file = await diskFiles(folder).open(name);
  return file && { bytes: await file.read() };
}
