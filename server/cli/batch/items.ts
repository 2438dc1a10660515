import fs from 'node:fs/promises';
import path from 'node:path';
import { isRecord } from '../../../renderer/document/schema-node.js';
import { decodeTextStrictly, parseJsonText } from '../../../renderer/document/text.js';
import { formatOfName, isModelName } from '../../../renderer/files/model-formats.js';
import { isJobFile, readInputFile, readJobInput, type JobInput } from '../job-input.js';

export interface Item {
  /** Its results' path inside the output folder, with no extension. Unique in the batch. */
  name: string;
  /** Where it came from, for messages. */
  source: string;
  /** The file that it came from. */
  file: string;
  /** A faulty item throws only here, so that it fails alone. */
  read(): Promise<JobInput>;
}

const stemOf = (file: string): string => path.parse(file).name;
const fileItem = (file: string, name: string): Item => ({ name, source: file, file, read: () => readJobInput(file) });

/** Links to folders are not followed, since they can form a circle. */
async function filesUnder(folder: string): Promise<string[]> {
  const entries = (await fs.readdir(folder, { withFileTypes: true })).filter(({ name }) => !name.startsWith('.'));
  const found: string[][] = [];
  for (const entry of entries) {
    const file = path.join(folder, entry.name);
    found.push(entry.isDirectory() ? await filesUnder(file) : [file]);
  }
  return found.flat().sort();
}

async function folderItems(folder: string): Promise<Item[]> {
  const files = await filesUnder(folder);
  // Beside models, a .json file is more often a catalogue than a job.
  // A PLY beside jobs, though, is more often their particles than a model.
  const models = files.filter(isModelName);
  const holdsJobs =
    models.length === 0 || (files.some(isJobFile) && models.every((file) => formatOfName(file) === 'ply'));
  // Where a model is there in several formats, its glTF or zip gets the plain name, and the others a number.
  const comesLast = (file: string): number => Number((formatOfName(file) ?? 'gltf') !== 'gltf');
  const chosen = holdsJobs ? files.filter(isJobFile) : models.sort((a, b) => comesLast(a) - comesLast(b));
  return chosen.map((file) => fileItem(file, path.join(path.relative(folder, path.dirname(file)), stemOf(file))));
}

function lineItem(file: string, line: string, number: number): Item {
  const source = `${file}:${number}`;
  const name = String(number).padStart(4, '0');
  try {
    const document = parseJsonText(line, 'The line');
    const model =
      isRecord(document) && typeof document.model === 'string' && isModelName(document.model) && document.model;
    const label = model
      ? `-${stemOf(model)
          .replace(/[^\p{L}\p{N} ._-]/gu, '_')
          .slice(0, 60)}`
      : '';
    return {
      name: name + label,
      source,
      file,
      read: async () => ({ document, folder: path.resolve(path.dirname(file)) }),
    };
  } catch (error) {
    return { name, source, file, read: () => Promise.reject(error) };
  }
}

async function itemsOf(input: string): Promise<Item[]> {
  if ((await fs.stat(input).catch(() => undefined))?.isDirectory()) return folderItems(input);
  if (!/\.(jsonl|ndjson)$/i.test(input)) return [fileItem(input, stemOf(input))];
  const lines = decodeTextStrictly(await readInputFile(input), input).split(/\r\n|\r|\n/);
  return lines.flatMap((line, i) => (/^\s*(\/\/|$)/.test(line) ? [] : lineItem(input, line, i + 1)));
}

/** Lists the jobs in models, job files, folders and JSON Lines files. A name that repeats gets -2, -3 and so on. */
export async function listItems(inputs: string[]): Promise<Item[]> {
  const items = (await Promise.all(inputs.map(itemsOf))).flat();
  // Many file systems do not tell letter cases apart.
  const wanted = new Set(items.map(({ name }) => name.toLowerCase()));
  const copies = new Map<string, number>();
  return items.map((item) => {
    const key = item.name.toLowerCase();
    let copy = (copies.get(key) ?? 0) + 1;
    while (copy > 1 && wanted.has(`${key}-${copy}`)) copy++;
    copies.set(key, copy);
    return copy === 1 ? item : { ...item, name: `${item.name}-${copy}` };
  });
}
