// A service opens nothing on the client's disk, so a job's files travel with it as assets.
import path from 'node:path';
import { fileFields, renameFiles } from '../../../renderer/document/file-fields.js';
import type { Limits } from '../../../renderer/document/limits.js';
import { isRecord } from '../../../renderer/document/schema-node.js';
import type { JobFile } from '../../../renderer/files/job-files.js';
import { openFile } from '../../../renderer/files/open-file.js';
import { diskFiles } from '../../../renderer/files/sources.js';
import { companionsOf } from '../../../renderer/import/load-model.js';
import { isRemote } from '../job-flags.js';

export interface PortableJob {
  /** Names every file of this machine by its content, through `files`. */
  job: Record<string, unknown>;
  files: JobFile[];
}

function commonFolder(files: string[]): string {
  let folder = path.dirname(files[0] ?? '.');
  const holdsAll = (): boolean => files.every((file) => file.startsWith(path.join(folder, path.sep)));
  while (!holdsAll() && folder !== path.dirname(folder)) folder = path.dirname(folder);
  return folder;
}

export async function makePortable(
  document: Record<string, unknown>,
  folder: string,
  limits: Limits,
): Promise<PortableJob> {
  const disk = diskFiles(folder);
  const aliases = Object.entries(isRecord(document.files) ? document.files : {});
  const aliased = new Set(aliases.map(([name]) => name));
  const opened = new Map<string, JobFile>();
  const companions: JobFile[] = [];
  for (const { name, pointer } of fileFields(document)) {
    if (isRemote(name) || aliased.has(name) || opened.has(name)) continue;
    const file = await openFile({ files: disk }, name, pointer);
    opened.set(name, file);
    if (pointer.endsWith('/model')) companions.push(...(await companionsOf(file, disk, limits)));
  }

  // Names keep the files' places relative to each other, which is what a glTF's URIs rely on.
  const files = [...opened.values(), ...companions];
  const base = commonFolder(files.map(({ name }) => path.resolve(folder, name)));
  const nameOf = ({ name }: JobFile): string =>
    path.relative(base, path.resolve(folder, name)).replaceAll(path.sep, '/');
  const table: [string, unknown][] = files.map((file) => [nameOf(file), `asset:${file.hash}`]);
  for (const [name, target] of aliases) {
    const file = typeof target === 'string' && !isRemote(target) && (await openFile({ files: disk }, target, '/files'));
    if (file) files.push(file);
    table.push([name, file ? `asset:${file.hash}` : target]);
  }

  const job = renameFiles(document, ({ name }) => (opened.has(name) ? nameOf(opened.get(name)!) : name));
  return { job: table.length > 0 ? { ...job, files: Object.fromEntries(table) } : job, files };
}
