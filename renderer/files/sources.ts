import { createHash } from 'node:crypto';
import fs from 'node:fs/promises';
import path, { posix } from 'node:path';
import { JobError } from '../problems.js';
import type { JobFile, JobFiles } from './job-files.js';
import { cleanPath, foldName, inTextureFolders, isWebUrl, pathsOfUri, tailsOfPath } from './uri-paths.js';

export type TableEntry = Omit<JobFile, 'name'>;

export const contentHash = (content: Uint8Array | string): string => createHash('sha256').update(content).digest('hex');

export const entryOfBytes = (bytes: Uint8Array): TableEntry => ({ hash: contentHash(bytes), read: async () => bytes });

/** Opens only what is in the table. It never touches the file system, so no name or URI can reach anything else. */
export function tableFiles(entries: ReadonlyMap<string, TableEntry>): JobFiles {
  const cleanNames = new Map([...entries.keys()].map((name) => [cleanPath(name), name]));
  const foldedNames = new Map([...cleanNames].map(([clean, name]) => [foldName(clean), name]));

  const find = (name: string): string | undefined =>
    entries.has(name) ? name : (cleanNames.get(cleanPath(name)) ?? foldedNames.get(foldName(cleanPath(name))));

  function firstOf(candidates: string[]): JobFile | undefined {
    const name = candidates.map(find).find((found) => found !== undefined);
    if (name === undefined) return undefined;
    const entry = entries.get(name)!;
    return { name, hash: entry.hash, read: () => entry.read() };
  }

  function candidatesBeside(from: string, uri: string): string[] {
    if (isWebUrl(from)) return URL.canParse(uri, from) ? [new URL(uri, from).href, uri] : [uri];
    const folder = posix.dirname(cleanPath(from));
    const paths = pathsOfUri(uri);
    const tails = paths.flatMap(tailsOfPath);
    // Bare names are tried too, since a form upload drops the folders of its files.
    const beside = (relative: string): string => posix.join(folder, relative);
    return [...[...paths, ...tails].map(beside), uri, ...tails, ...inTextureFolders(paths[0]).map(beside)];
  }

  return {
    open: async (name) => firstOf([name]),
    openBeside: async (from, uri) => firstOf(candidatesBeside(from.name, uri)),
  };
}

/** Files given as bytes or text, by name. */
export function memoryFiles(files: Record<string, Uint8Array | string>): JobFiles {
  const entries = Object.entries(files).map(([name, content]): [string, TableEntry] => [
    name,
    entryOfBytes(typeof content === 'string' ? Buffer.from(content) : content),
  ]);
  return tableFiles(new Map(entries));
}

/** Devices and pipes do not count: reading one may never end. */
const isFile = (file: string): Promise<boolean> =>
  fs.stat(file).then(
    (stats) => stats.isFile(),
    () => false,
  );

/** The real spelling of an absolute path whose letter case or Unicode composition may be wrong. */
async function respell(file: string): Promise<string> {
  const { root } = path.parse(file);
  let found = root;
  for (const part of file.slice(root.length).split(path.sep)) {
    const names = await fs.readdir(found).catch((): string[] => []);
    const match = names.includes(part) ? part : names.sort().find((name) => foldName(name) === foldName(part));
    found = path.join(found, match ?? part);
  }
  return found;
}

async function findOnDisk(file: string): Promise<string | undefined> {
  if (await isFile(file)) return file;
  const respelled = await respell(file);
  return (await isFile(respelled)) ? respelled : undefined;
}

const readEntry = async (file: string): Promise<TableEntry> => entryOfBytes(await fs.readFile(file));

/**
 * Any file of this machine, with relative names starting at `folder`. For the command line, never for a service.
 * @param entryOf Opens a file that has been found, by its absolute path.
 */
export function diskFiles(folder: string, entryOf = readEntry): JobFiles {
  async function firstOf(names: string[]): Promise<JobFile | undefined> {
    for (const name of new Set(names)) {
      const wanted = path.resolve(folder, name);
      const found = await findOnDisk(wanted);
      if (!found) continue;
      const entry = await entryOf(found).catch((error: NodeJS.ErrnoException) => {
        throw new JobError('unreadable-file', `The file "${name}" cannot be read (${error.code}).`);
      });
      const trueName = found === wanted ? name : path.isAbsolute(name) ? found : path.relative(folder, found);
      return { name: trueName, ...entry };
    }
    return undefined;
  }

  return {
    open: (name) => firstOf([name, cleanPath(name)]),
    openBeside(from, uri) {
      const paths = pathsOfUri(uri);
      const beside = (name: string): string =>
        path.isAbsolute(name) ? name : path.join(path.dirname(from.name), name);
      return firstOf([...paths, ...paths.flatMap(tailsOfPath), ...inTextureFolders(paths[0])].map(beside));
    },
  };
}
