import fs from 'node:fs/promises';
import path from 'node:path';
import type { Limits } from '../../renderer/document/limits.js';
import { isRecord } from '../../renderer/document/schema-node.js';
import { parseJsonText } from '../../renderer/document/text.js';
import { JobError } from '../../renderer/problems.js';
import { isRemote } from './job-flags.js';

export interface JobInput {
  document: unknown;
  /** Where the document's relative file names start. */
  folder: string;
}

export const isJobFile = (file: string): boolean => /\.jsonc?$/i.test(file);

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  ESPIPE: 'it is a pipe or a device',
  EACCES: 'permission is denied',
};

export function unreadable(file: string, code = 'EIO'): JobError {
  const message = `${JSON.stringify(file)} cannot be read: ${REASONS[code] ?? code}.`;
  return new JobError(code === 'ENOENT' ? 'missing-file' : 'unreadable-file', message);
}

export const readInputFile = (file: string): Promise<Uint8Array> =>
  fs.readFile(file).catch((error: NodeJS.ErrnoException) => Promise.reject(unreadable(file, error.code)));

/** The job that a name on the command line stands for: a job file's own, or one that shows a model. */
export async function readJobInput(file: string, limits?: Limits): Promise<JobInput> {
  if (isRemote(file)) return { document: { model: file }, folder: process.cwd() };
  const folder = path.resolve(path.dirname(file));
  const ofModel = { document: { model: path.basename(file) }, folder };
  if (isJobFile(file)) {
    const document = parseJsonText(await readInputFile(file), file, limits);
    // Every glTF has "asset", and no job does.
    return isRecord(document) && isRecord(document.asset) ? ofModel : { document, folder };
  }
  const stats = await fs
    .stat(file)
    .catch((error: NodeJS.ErrnoException) => Promise.reject(unreadable(file, error.code)));
  if (!stats.isFile()) throw unreadable(file, stats.isDirectory() ? 'EISDIR' : 'ESPIPE');
  return ofModel;
}
