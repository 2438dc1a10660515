// A command never writes over a file that one of its jobs reads, such as a model's texture that has the model's name.
import fs from 'node:fs/promises';
import path from 'node:path';
import { fileFields } from '../../renderer/document/file-fields.js';
import type { Limits } from '../../renderer/document/limits.js';
import { isRecord } from '../../renderer/document/schema-node.js';
import { diskFiles } from '../../renderer/files/sources.js';
import { JobError } from '../../renderer/problems.js';
import { isRemote } from './job-flags.js';
import type { JobInput } from './job-input.js';

/** The same for every path that leads to one file, whether by a link or in another letter case. */
async function identityOf(file: string): Promise<string | undefined> {
  const stats = await fs.stat(file, { bigint: true }).catch(() => undefined);
  // Some network file systems give every file the number 0.
  return stats && (stats.ino === 0n ? fs.realpath(file) : `${stats.dev}:${stats.ino}`);
}

/** The paths of the files that a job names, and of those that its models name in turn. */
export async function filesReadBy({ document, folder }: JobInput, limits: Limits): Promise<string[]> {
  const { companionsOf } = await import('../../renderer/import/load-model.js');
  const found: string[] = [];
  const disk = diskFiles(folder, async (file) => {
    found.push(file);
    return { hash: '', read: () => fs.readFile(file) };
  });
  const open = async (name: unknown): ReturnType<typeof disk.open> =>
    typeof name === 'string' && !isRemote(name) ? disk.open(name) : undefined;

  const aliases = new Map(Object.entries(isRecord(document) && isRecord(document.files) ? document.files : {}));
  for (const target of aliases.values()) await open(target);
  const followed = new Set<string>();
  for (const { name, pointer } of fileFields(document)) {
    const file = await open(aliases.get(name) ?? name);
    if (!file || !pointer.endsWith('/model') || followed.has(name)) continue;
    followed.add(name);
    // Rendering will report a model that cannot be read.
    await companionsOf(aliases.has(name) ? { ...file, name } : file, disk, limits).catch(() => {});
  }
  return found;
}

/** The files that a command reads, each with the job that reads it. */
export class InputFiles {
  private readers?: Promise<Map<string | undefined, string>>;

  /** @param list Is called only once an output's path is found taken, since it has to open every model. */
  constructor(private readonly list: () => AsyncIterable<{ file: string; reader: string }>) {}

  /** Throws `overwrites-input` if `output` is one of them. */
  async protect(output: string): Promise<void> {
    const identity = await identityOf(output);
    const reader = identity && (await (this.readers ??= this.identify())).get(identity);
    if (reader === undefined) return;
    const fault = `${JSON.stringify(path.normalize(output))} was not written, because ${reader} reads that file.`;
    throw new JobError('overwrites-input', `${fault} Give -o another place.`);
  }

  private async identify(): Promise<Map<string | undefined, string>> {
    const readers = new Map<string | undefined, string>();
    for await (const { file, reader } of this.list()) readers.set(await identityOf(file), reader);
    return readers;
  }
}
