// From what a record holds back to the job.
import fs from 'node:fs/promises';
import { fileFields } from '../../renderer/document/file-fields.js';
import type { Limits } from '../../renderer/document/limits.js';
import type { Job } from '../../renderer/document/schema/job.js';
import type { JobFiles } from '../../renderer/files/job-files.js';
import { tableFiles } from '../../renderer/files/sources.js';
import { JobError } from '../../renderer/problems.js';
import type { StoredJob } from '../records/stored-job.js';
import { hashOfAssetId } from '../storage/assets.js';
import { abridge, jobOfStored, parseStored } from './abridged-job.js';
import { withFiles, type TaskContext } from './job-document.js';
import { bytesOf, type JsonText } from './json-text.js';
import { FEW_SHARED_FILES, SharedFiles } from './shared-files.js';

export type DocumentSources = Required<Pick<StoredJob, 'document'>> & Pick<StoredJob, 'defaults' | 'sharedFiles'>;

export interface StoredDocument {
  sources: DocumentSources;
  texts: { [K in keyof DocumentSources]: JsonText };
  /** The local paths of assets, by hash. Absent in the service's own process, which must not read a model. */
  paths?: Map<string, string>;
}

/** Either the job, or the hash of an asset whose path is needed to go on. With neither, a document process is needed. */
export type LoadedDocument = { job: Job } | { needs?: string };

class PathNeeded extends Error {
  constructor(readonly hash: string) {
    super();
  }
}

/** The jobs of a batch come one after another, so its table of files is kept. */
let last: { id: string; shared: SharedFiles; files?: JobFiles; paths?: Map<string, string> } | undefined;

/** The shared files that a job's models name in turn, such as buffers and textures. */
async function companionNames(job: Job, kept: NonNullable<typeof last>, limits: Limits): Promise<string[]> {
  const { companionsOf } = await import('../../renderer/import/load-model.js');
  const entryOf = (hash: string): { hash: string; read(): Promise<Uint8Array> } => ({
    hash,
    read: () => (kept.paths!.has(hash) ? fs.readFile(kept.paths!.get(hash)!) : Promise.reject(new PathNeeded(hash))),
  });
  const files = (kept.files ??= tableFiles(
    new Map([...kept.shared.ids].map(([name, id]) => [name, entryOf(hashOfAssetId(id)!)])),
  ));
  const names: string[] = [];
  const models = fileFields(job).filter(({ pointer }) => pointer.endsWith('/model'));
  for (const name of new Set(models.map((field) => field.name))) {
    const hash = hashOfAssetId(job.files?.[name] ?? name);
    // A model that is still to be downloaded may name any of the files.
    if (!hash && !(await files.open(name))) return [...kept.shared.ids.keys()];
    const model = hash ? { name, ...entryOf(hash) } : (await files.open(name))!;
    try {
      for (const companion of await companionsOf(model, files, limits)) names.push(companion.name);
    } catch (error) {
      // The renderer will say what is wrong with the model.
      if (!(error instanceof JobError)) throw error;
    }
  }
  return names;
}

export async function loadStoredDocument(stored: StoredDocument, { limits }: TaskContext): Promise<LoadedDocument> {
  const { sources, texts, paths } = stored;
  const read = (text: JsonText | undefined): unknown => text && parseStored(bytesOf(text));
  let job = jobOfStored(read(texts.document), read(texts.defaults), limits);
  if (sources.sharedFiles) {
    if (last?.id !== sources.sharedFiles) {
      const shared = new SharedFiles(new Map(read(texts.sharedFiles) as [string, string][]));
      last = { id: sources.sharedFiles, shared };
    }
    const { shared } = last;
    const needed = new Map(shared.namedBy(fileFields(job)));
    if (shared.ids.size > FEW_SHARED_FILES) {
      if (!paths) return {};
      last.paths = paths;
      try {
        for (const name of await companionNames(job, last, limits)) needed.set(name, shared.ids.get(name)!);
      } catch (error) {
        if (error instanceof PathNeeded) return { needs: error.hash };
        throw error;
      }
    }
    job = withFiles(job, needed);
  }
  return { job: abridge(job, { document: sources.document, defaults: sources.defaults }) };
}
