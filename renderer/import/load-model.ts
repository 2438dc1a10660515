// From a file in any model format to a cached `Model`. The format is told by content, its reader (see registry.ts)
// lists the files that it names, and the model is then kept under the hash of all of them.
import type { Limits } from '../document/limits.js';
import type { JobFile, JobFiles } from '../files/job-files.js';
import type { ModelFormat } from '../files/model-formats.js';
import { openFile } from '../files/open-file.js';
import { sniffModel } from '../files/sniff.js';
import { contentHash } from '../files/sources.js';
import type { LoadContext } from '../load-context.js';
import { JobError, type Warning } from '../problems.js';
import type { Model } from '../scene/model.js';
import { openLinked, type LinkedFiles } from './linked-files.js';
import { modelFrame } from './model-frame.js';
import { ModelSource } from './model-source.js';
import { readerOf, type Axis, type OpenedModel, type Reference } from './registry.js';

/** The job's fields that change how a model is read. */
export interface ReadOptions {
  upAxis?: Axis;
  repair?: boolean;
}

/** A model that is ready to be read. One from a zip brings the files that it names; any other only lists them. */
interface Unpacked {
  format: ModelFormat;
  name: string;
  opened: OpenedModel;
  bytes: number;
  zipped?: LinkedFiles;
  warnings: Warning[];
}

/** Roughly what a node costs in JavaScript objects. */
const NODE_BYTES = 600;

const bytesOfReferences = (list: Reference[]): number => list.reduce((sum, { uri }) => sum + uri.length, NODE_BYTES);

async function linkedReferences(format: ModelFormat, file: JobFile, limits: Limits): Promise<Reference[]> {
  return (await readerOf(format)).linkedReferences?.(await file.read(), file.name, limits) ?? [];
}

async function unpack(file: JobFile, limits: Limits): Promise<Unpacked> {
  const bytes = await file.read();
  const format = sniffModel(bytes, file.name);
  if (format !== 'zip') {
    const opened = await (await readerOf(format)).open(bytes, file.name, limits);
    return { format, name: file.name, opened, bytes: bytes.length, warnings: [] };
  }
  const { openZippedModel } = await import('./zipped-model.js');
  const zip = await openZippedModel(file, bytes, limits);
  const inner = await unpack(zip.file, limits);
  const { linked } = await openLinked(zip.files, zip.file, inner.opened.references, (one) =>
    linkedReferences(inner.format, one, limits),
  );
  return { ...inner, bytes: bytes.length + inner.bytes, zipped: linked, warnings: zip.warnings };
}

/** The files outside it that a model names, as far as they are found. Throws `JobError` if it is no model. */
export async function companionsOf(file: JobFile, files: JobFiles, limits: Limits): Promise<JobFile[]> {
  const bytes = await file.read();
  const format = sniffModel(bytes, JSON.stringify(file.name));
  if (format === 'zip') return [];
  const { references } = await (await readerOf(format)).open(bytes, file.name, limits);
  const { all } = await openLinked(files, file, references, (one) => linkedReferences(format, one, limits));
  return all.filter((found) => found !== undefined);
}

async function loadCached(file: JobFile, { files, limits, cache }: LoadContext, options: ReadOptions): Promise<Model> {
  let unpacking: Promise<Unpacked> | undefined;
  const unpacked = (): Promise<Unpacked> => (unpacking ??= unpack(file, limits));

  // The same file beside other files is another model. Its references are kept so that a hit need not read it.
  async function listReferences(): Promise<{ format: ModelFormat; references: Reference[] }> {
    const { format, opened, zipped } = await unpacked();
    return { format, references: zipped ? [] : opened.references };
  }
  const { format, references } = await cache.get(`model-references:${file.hash}:${file.name}`, listReferences, {
    bytes: (it) => bytesOfReferences(it.references),
  });
  const { linked, all } = await openLinked(files, file, references, (one) =>
    cache.get(`linked-references:${format}:${one.hash}:${one.name}`, () => linkedReferences(format, one, limits), {
      bytes: bytesOfReferences,
    }),
  );
  const mayGuess = options.repair ?? true;
  const key = contentHash(JSON.stringify([file.hash, mayGuess, ...all.map((found) => found?.hash)]));

  async function load(): Promise<{ model: Model; bytes: number }> {
    const { name, opened, bytes, zipped, warnings } = await unpacked();
    const source = new ModelSource({ name, key, linked: zipped ?? linked, limits, mayGuess });
    for (const { code, message } of warnings) source.warn(code, message);
    const { upAxis = 'y', metersPerUnit = 1, facesBackward = false, ...content } = await opened.read(source);
    const objectFromModel = modelFrame(options.upAxis ?? upAxis, metersPerUnit, facesBackward);
    const model = { ...content, format, objectFromModel, warnings: source.warnings };
    return { model, bytes: bytes + source.heldBytes + model.nodes.length * NODE_BYTES };
  }
  // The name is part of the warnings, and the limits decide whether there is a model at all.
  const entry = await cache.get(`model:${key}:${JSON.stringify([file.name, options.upAxis, limits])}`, load, {
    bytes: (it) => it.bytes,
  });
  return entry.model;
}

/**
 * Reads the model that the job's field at `pointer` names, or finds it in the cache, and passes on its warnings either
 * way. Whatever is wrong with the file is a `JobError` with that pointer.
 */
export async function loadModel(
  name: string,
  context: LoadContext,
  pointer: string,
  options: ReadOptions = {},
): Promise<Model> {
  const file = await openFile(context, name, pointer);
  const model = await loadCached(file, context, options).catch((error: unknown) => {
    throw error instanceof JobError ? new JobError(error.code, error.message, pointer) : error;
  });
  for (const { code, message } of model.warnings) context.warn(code, message);
  return model;
}
