// Finds the files that a model names, and those that they name in turn: an OBJ's MTL, and the MTL's textures.
import type { JobFile, JobFiles } from '../files/job-files.js';
import type { Reference } from './registry.js';

export interface LinkedFile extends JobFile {
  linked: LinkedFiles;
}

/** By URI, exactly as written. A file that was not found is undefined. */
export type LinkedFiles = ReadonlyMap<string, LinkedFile | undefined>;

/** A model may name more files than a process can have open. */
const AT_ONCE = 32;

/**
 * Opens everything that `references` lead to. `all` lists what each look-up found, in an order that is always the same.
 * @param referencesOf Gives the references of a file that may have some.
 */
export async function openLinked(
  files: JobFiles,
  model: JobFile,
  references: Reference[],
  referencesOf: (file: JobFile) => Promise<Reference[]>,
): Promise<{ linked: LinkedFiles; all: (JobFile | undefined)[] }> {
  const all: (JobFile | undefined)[] = [];
  // Files may name each other in a circle, so each is followed once.
  const followed = new Map<string, LinkedFiles>();

  async function follow(from: JobFile, list: Reference[]): Promise<LinkedFiles> {
    const linked = new Map<string, LinkedFile | undefined>();
    followed.set(from.name, linked);
    for (let start = 0; start < list.length; start += AT_ONCE) {
      const some = list.slice(start, start + AT_ONCE);
      const opened = await Promise.all(some.map(({ uri }) => files.openBeside(from, uri)));
      all.push(...opened);
      for (const [index, { uri, hasReferences }] of some.entries()) {
        const file = opened[index];
        const own =
          file && hasReferences && (followed.get(file.name) ?? (await follow(file, await referencesOf(file))));
        linked.set(uri, file && { ...file, linked: own || new Map() });
      }
    }
    return linked;
  }
  return { linked: await follow(model, references), all };
}
