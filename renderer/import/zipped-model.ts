// Which entry of a zip is the model. USDZ and 3MF files are zips too, and are opened in the same way.
import type { Limits } from '../document/limits.js';
import type { JobFile, JobFiles } from '../files/job-files.js';
import { formatOfContent, formatOfName, isZip, MODEL_FORMAT_NAMES, preferredModels } from '../files/model-formats.js';
import { tableFiles, type TableEntry } from '../files/sources.js';
import { zipEntries } from '../files/zip.js';
import { JobError, type Warning } from '../problems.js';

type Entries = Map<string, TableEntry>;

export interface ZippedModel {
  file: JobFile;
  /** The zip, as the only place where the model's files are looked for. */
  files: JobFiles;
  warnings: Warning[];
}

/** How many entries are unzipped in search of a model whose name does not give it away. */
const MOST_SNIFFED = 32;

const depthOf = (path: string): number => path.split('/').length;
const someOf = (names: string[]): string => names.slice(0, 5).join(', ') + (names.length > 5 ? ', …' : '');

/** The entry that a package's own format makes its root. */
async function packageRoot(entries: Entries): Promise<string | undefined> {
  const names = [...entries.keys()];
  if (/\.usd[ac]?$/i.test(names[0]) && preferredModels(names).includes(names[0])) return names[0];
  const parts = names.filter((name) => /\.model$/i.test(name));
  const relationships = entries.get('_rels/.rels');
  if (!relationships || parts.length === 0) return undefined;
  const text = Buffer.from(await relationships.read()).toString();
  return parts.find((name) => text.includes(name)) ?? parts[0];
}

async function modelsByContent(entries: Entries): Promise<string[]> {
  const names = [...entries.keys()].filter((name) => !/\.(png|jpe?g|webp|tga|bmp|tiff?|bin|mtl|json)$/i.test(name));
  for (const name of names.sort().slice(0, MOST_SNIFFED)) {
    const bytes = await entries.get(name)!.read();
    if (formatOfContent(bytes)) return [name];
  }
  return [];
}

async function modelsIn(entries: Entries): Promise<string[]> {
  const root = await packageRoot(entries);
  if (root) return [root];
  const named = preferredModels([...entries.keys()].sort()).sort((a, b) => depthOf(a) - depthOf(b));
  return named.length > 0 ? named : modelsByContent(entries);
}

/** @param isNested The zip is itself in a zip, which only a USDZ or a 3MF may be. */
export async function openZippedModel(
  zip: JobFile,
  bytes: Uint8Array,
  limits: Limits,
  isNested = false,
): Promise<ZippedModel> {
  const entries = await zipEntries(zip, bytes, limits);
  const [chosen, ...others] = await modelsIn(entries);
  if (chosen === undefined) {
    const content = entries.size > 0 ? `only ${someOf([...entries.keys()].sort())}` : 'it is empty';
    throw new JobError('unsupported-format', `${zip.name}: the zip has no ${MODEL_FORMAT_NAMES} file; ${content}.`);
  }
  const message = `${zip.name}: the zip holds several models. ${chosen} was rendered, and not ${someOf(others)}.`;
  const warnings = others.length > 0 ? [{ code: 'several-models', message }] : [];
  const file = { name: chosen, ...entries.get(chosen)! };
  const content = await file.read();
  if (!isZip(content)) return { file, files: tableFiles(entries), warnings };
  if (isNested || !['usd', '3mf'].includes(formatOfName(chosen) ?? '')) {
    throw new JobError('unsupported-format', `${chosen} is a zip inside a zip. Unpack it first.`);
  }
  const inner = await openZippedModel(file, content, limits, true);
  return { ...inner, warnings: [...warnings, ...inner.warnings] };
}
