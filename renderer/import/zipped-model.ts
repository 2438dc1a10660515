import type { Limits } from '../document/limits.js';
import type { JobFile, JobFiles } from '../files/job-files.js';
import { tableFiles } from '../files/sources.js';
import { zipEntries } from '../files/zip.js';
import { JobError, type Warning } from '../problems.js';

const depthOf = (path: string): number => path.split('/').length;
const someOf = (names: string[]): string => names.slice(0, 5).join(', ') + (names.length > 5 ? ', …' : '');

/** The model inside a zip, and the zip as the only place where its files are looked for. */
export async function openZippedModel(
  zip: JobFile,
  bytes: Uint8Array,
  limits: Limits,
): Promise<{ file: JobFile; files: JobFiles; warning?: Warning }> {
  const entries = await zipEntries(zip, bytes, limits);
  const names = [...entries.keys()].sort();
  const [chosen, ...others] = names.filter((name) => /\.gl(b|tf)$/i.test(name)).sort((a, b) => depthOf(a) - depthOf(b));
  if (chosen === undefined) {
    const content = names.length > 0 ? `only ${someOf(names)}` : 'it is empty';
    throw new JobError('unsupported-format', `${zip.name}: the zip has no .glb or .gltf file; ${content}.`);
  }
  const message = `${zip.name}: the zip holds several models. ${chosen} was rendered, and not ${someOf(others)}.`;
  return {
    file: { name: chosen, ...entries.get(chosen)! },
    files: tableFiles(entries),
    warning: others.length > 0 ? { code: 'several-models', message } : undefined,
  };
}
