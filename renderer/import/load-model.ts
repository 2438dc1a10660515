import type { Limits } from '../document/limits.js';
import type { JobFile, JobFiles } from '../files/job-files.js';
import { openFile } from '../files/open-file.js';
import { sniffContainer } from '../files/sniff.js';
import { contentHash } from '../files/sources.js';
import type { LoadContext } from '../load-context.js';
import { JobError } from '../problems.js';
import type { Model } from '../scene/model.js';
import { readContainer, type Container } from './gltf/container.js';
import { GltfFile } from './gltf/gltf-file.js';
import { readModel } from './gltf/read-model.js';
import { externalUris } from './gltf/uris.js';

type Linked = Map<string, JobFile | undefined>;

/** A glTF ready to be read. One from a zip brings the files that it names; any other only lists their URIs. */
interface Unpacked {
  container: Container;
  bytes: number;
  uris: string[];
  zipped?: Linked;
  warning?: Model['warnings'][number];
}

/** Roughly what a node costs in JavaScript objects. */
const NODE_BYTES = 600;

async function openLinked(files: JobFiles, from: JobFile, uris: string[]): Promise<Linked> {
  const linked: Linked = new Map();
  // A few at a time: a model may name more files than a process can have open.
  for (let start = 0; start < uris.length; start += 32) {
    const some = uris.slice(start, start + 32);
    const opened = await Promise.all(some.map((uri) => files.openBeside(from, uri)));
    some.forEach((uri, index) => linked.set(uri, opened[index]));
  }
  return linked;
}

async function unpack(file: JobFile, limits: Limits): Promise<Unpacked> {
  const bytes = await file.read();
  if (sniffContainer(bytes, file.name) !== 'zip') {
    const container = readContainer(bytes, file.name, limits);
    return { container, bytes: bytes.length, uris: externalUris(container.root) };
  }
  const { openZippedModel } = await import('./zipped-model.js');
  const inner = await openZippedModel(file, bytes, limits);
  const content = await inner.file.read();
  const container = readContainer(content, inner.file.name, limits);
  const zipped = await openLinked(inner.files, inner.file, externalUris(container.root));
  return { container, bytes: bytes.length + content.length, uris: [], zipped, warning: inner.warning };
}

async function loadCached(file: JobFile, { files, limits, cache }: LoadContext): Promise<Model> {
  let unpacking: Promise<Unpacked> | undefined;
  const unpacked = (): Promise<Unpacked> => (unpacking ??= unpack(file, limits));

  // The same .gltf beside other files is another model. Its URIs are kept so that a hit need not read it.
  const uris = await cache.get(`model-uris:${file.hash}`, async () => (await unpacked()).uris, {
    bytes: (list) => list.reduce((sum, uri) => sum + uri.length, NODE_BYTES),
  });
  const linked = await openLinked(files, file, uris);
  const key = contentHash(JSON.stringify([file.hash, ...[...linked.values()].map((found) => found?.hash)]));

  async function load(): Promise<{ model: Model; bytes: number }> {
    const { container, bytes, zipped, warning } = await unpacked();
    const gltf = new GltfFile(container, key, zipped ?? linked, limits);
    if (warning) gltf.warn(warning.code, warning.message);
    const model = await readModel(gltf);
    return { model, bytes: bytes + gltf.heldBytes + model.nodes.length * NODE_BYTES };
  }
  // The name is part of the warnings, and the limits decide whether there is a model at all.
  const entry = await cache.get(`model:${key}:${JSON.stringify([file.name, limits])}`, load, {
    bytes: (it) => it.bytes,
  });
  return entry.model;
}

/**
 * Reads the .glb, .gltf or zip that the job's field at `pointer` names, or finds it in the cache, and passes on its
 * warnings either way. Whatever is wrong with the file is a `JobError` with that pointer.
 */
export async function loadModel(name: string, context: LoadContext, pointer: string): Promise<Model> {
  const file = await openFile(context, name, pointer);
  const model = await loadCached(file, context).catch((error: unknown) => {
    throw error instanceof JobError ? new JobError(error.code, error.message, pointer) : error;
  });
  for (const { code, message } of model.warnings) context.warn(code, message);
  return model;
}
