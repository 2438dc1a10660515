// The service's one way to parse what users send: jobs, batches, and the models that it downloads for them. A small
// document is handled at once. Any other goes to a child process, so that no request can stall the event loop or
// exhaust the service's memory.
import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { setImmediate as yieldTurn } from 'node:timers/promises';
import type { Job } from '../../renderer/document/schema/job.js';
import { SNIFFED_BYTES } from '../../renderer/files/model-formats.js';
import { JobError } from '../../renderer/problems.js';
import { mapLimited } from '../async/map-limited.js';
import { missingAsset } from '../inputs/asset-references.js';
import { bytesToSearch, type Downloaded, type Sidecar } from '../network/sidecar-uris.js';
import type { NewBatch, NewJob } from '../records/job-store.js';
import { failureOf, type JobFailure } from '../records/record-types.js';
import type { StoredJob } from '../records/stored-job.js';
import { FORMAT } from '../service/format.js';
import type { ServiceOptions } from '../service/service-options.js';
import { assetId, hashOfAssetId, type Assets } from '../storage/assets.js';
import { explainFullDisk } from '../storage/disk-errors.js';
import type { Scratch } from '../storage/scratch.js';
import { assetKey, type Storage } from '../storage/storage.js';
import type { SubmittedBatch } from './batch-document.js';
import { SlowToCheck } from './check-cost.js';
import { DocumentPool } from './document-pool.js';
import type { CheckedDocument, Submitted } from './job-document.js';
import { jsonText, readStart, type JsonText, type Span } from './json-text.js';
import type { StoredDocument } from './stored-document.js';
import { runTask, type DocumentTask, type TaskInput, type TaskName, type TaskResult } from './tasks.js';

/** Checking this much JSON takes some tens of milliseconds at the worst. */
export const SMALL_DOCUMENT_BYTES = 32 * 1024;
/** A job is loaded to fetch its files ahead, to run it, and for each chunk of its frames. */
const LOADED_JOBS_KEPT = 4;
const ASSETS_AT_ONCE = 16;
const RECORDS_IN_A_TURN = 500;

type PathOf = (hash: string) => Promise<string>;

const sizeOfTable = (entries: Iterable<[string, string]>): number =>
  [...entries].reduce((sum, [name, value]) => sum + name.length + value.length, 0);

const sizeOf = ({ text, query, files }: Submitted): number =>
  (text?.size ?? 0) + sizeOfTable(Object.entries(query)) + sizeOfTable(files);

const hashesOfUploads = ({ files }: Submitted): Set<string> =>
  new Set([...files.values()].map((id) => hashOfAssetId(id)!));

function newFields(): NewJob['fields'] {
  const id = randomUUID();
  return { format: FORMAT, id, folder: id, priority: 0 };
}

/** The record of a job that is at fault, for callers who have nobody to refuse. */
export const failedJob = (error: JobFailure): NewJob => ({
  fields: { ...newFields(), error: failureOf(error) },
  assets: [],
});

export class Documents {
  private readonly pool = new DocumentPool();
  private readonly loaded = new Map<string, Promise<Job>>();

  constructor(
    private readonly options: ServiceOptions,
    private readonly storage: Storage,
    private readonly scratch: Scratch,
    private readonly assets: Assets,
  ) {}

  /** Checks all that can be checked without opening a job's files, and makes its record. Throws `JobError`. */
  checkJob(submitted: Submitted & { mayBeModel?: false }): Promise<NewJob>;
  checkJob(submitted: Submitted): Promise<NewJob | 'gltf'>;
  checkJob(submitted: Submitted): Promise<NewJob | 'gltf'> {
    return this.withOutputFile(async (file) => {
      const checked = await this.run('checkJob', submitted, sizeOf(submitted), file);
      return checked === 'gltf' ? checked : this.recordOf(checked, hashesOfUploads(submitted), file);
    });
  }

  /** A fault in the batch as a whole throws `JobError`. A fault in one of its jobs makes that job's record a failed one. */
  checkBatch(submitted: SubmittedBatch): Promise<NewBatch> {
    return this.withOutputFile(async (file) => {
      const checked = await this.run('checkBatch', submitted, sizeOf(submitted), file);
      const stored = hashesOfUploads(submitted);
      const shared = [...checked.assets];
      const isThere = await mapLimited(shared, ASSETS_AT_ONCE, (hash) => this.isStored(hash, stored));
      const missing = shared.filter((_, place) => !isThere[place]);
      if (missing.length > 0) {
        return this.checkBatch({ ...submitted, missing: new Set([...(submitted.missing ?? []), ...missing]) });
      }

      const defaults = checked.defaults && (await this.keep(checked.defaults, file, shared));
      const sharedFiles = checked.sharedFiles && (await this.keep(checked.sharedFiles, file, shared));
      const jobs = await mapLimited(checked.jobs, ASSETS_AT_ONCE, async (job, place): Promise<NewJob> => {
        // Most records need no input or output, so nothing else would let other requests in.
        if (place % RECORDS_IN_A_TURN < ASSETS_AT_ONCE) await yieldTurn();
        try {
          if ('error' in job) return failedJob(job.error);
          const { fields, assets } = await this.recordOf({ ...job, assets: [] }, stored, file);
          return { fields: { ...fields, defaults, sharedFiles }, assets };
        } catch (error) {
          if (error instanceof JobError) return failedJob(error);
          throw error;
        }
      });
      return { jobs, webhook: checked.webhook, assets: shared };
    });
  }

  /** The job of an unfinished record, abridged if it is large. Throws `JobError` if a part of it has gone. */
  async load(record: Pick<StoredJob, 'document' | 'defaults' | 'sharedFiles'>): Promise<Job> {
    const { document, defaults, sharedFiles } = record;
    const key = [document, defaults, sharedFiles].join();
    const job =
      this.loaded.get(key) ??
      this.withLocalPaths((pathOf) => this.read({ document: document!, defaults, sharedFiles }, pathOf));
    this.loaded.delete(key);
    this.loaded.set(key, job);
    if (this.loaded.size > LOADED_JOBS_KEPT) this.loaded.delete(this.loaded.keys().next().value!);
    job.catch(() => this.loaded.delete(key));
    return job;
  }

  /** The files that a downloaded asset names. Finding them means parsing the model. */
  findSidecars(hash: string, file: Downloaded): Promise<Sidecar[]> {
    return this.withLocalPaths(async (pathOf) => {
      const path = await pathOf(hash);
      const [head, stats] = await Promise.all([readStart(path, SNIFFED_BYTES), fs.stat(path)]);
      const size = Math.min(stats.size, bytesToSearch(head, file));
      return this.run('sidecars', { ...file, path, size }, size);
    });
  }

  close(): void {
    this.pool.close();
  }

  /** The paths of assets stay valid until `work` is over. */
  private withLocalPaths<T>(work: (pathOf: PathOf) => Promise<T>): Promise<T> {
    const lease = new AbortController();
    const pathOf: PathOf = async (hash) =>
      (await this.storage.localPath(assetKey(hash), lease.signal)) ?? Promise.reject(missingAsset(hash));
    return work(pathOf).finally(() => lease.abort());
  }

  private async read(sources: StoredDocument['sources'], pathOf: PathOf): Promise<Job> {
    async function textOf(source: string): Promise<JsonText> {
      const hash = hashOfAssetId(source);
      if (!hash) return jsonText(source);
      const file = await pathOf(hash);
      return { path: file, size: (await fs.stat(file)).size };
    }
    const texts: StoredDocument['texts'] = { document: await textOf(sources.document) };
    for (const part of ['defaults', 'sharedFiles'] as const)
      if (sources[part]) texts[part] = await textOf(sources[part]);
    const size = Object.values(texts).reduce((sum, text) => sum + text.size, 0);
    const here = size <= SMALL_DOCUMENT_BYTES ? await runTask(this.task('load', { sources, texts })) : {};
    if ('job' in here) return here.job;
    for (const paths = new Map<string, string>(); ;) {
      const result = await this.pool.run(this.task('load', { sources, texts, paths }), size);
      if ('job' in result) return result.job;
      paths.set(result.needs!, await pathOf(result.needs!));
    }
  }

  private task<N extends TaskName>(name: N, input: TaskInput<N>, outputPath = ''): DocumentTask<N> {
    const { renderer, maxFiles, allowHosts } = this.options;
    return {
      name,
      input,
      outputPath,
      maxFiles,
      allowHosts,
      limits: renderer.limits,
      traitsFolder: renderer.traitsFolder,
    };
  }

  private run<N extends TaskName>(name: N, input: TaskInput<N>, size: number, file?: string): Promise<TaskResult<N>> {
    const task = this.task(name, input, file);
    if (size > SMALL_DOCUMENT_BYTES) return this.pool.run(task, size);
    return runTask({ ...task, mustBeQuick: true }).catch((error: unknown) =>
      error instanceof SlowToCheck ? this.pool.run(task, size) : explainFullDisk(error),
    );
  }

  private async withOutputFile<T>(work: (file: string) => Promise<T>): Promise<T> {
    const file = path.join(this.scratch.folder, randomUUID());
    try {
      return await work(file);
    } finally {
      fs.unlink(file).catch(() => {});
    }
  }

  /** @param stored Hashes of assets known to be there. One that is found is added. */
  private async isStored(hash: string, stored: Set<string>): Promise<boolean> {
    if (!stored.has(hash) && (await this.assets.size(hash)) !== undefined) stored.add(hash);
    return stored.has(hash);
  }

  /** Stores a part of a task's output as an asset, adds its hash to `hashes` and answers with its id. */
  private async keep(span: Span, file: string, hashes: string[]): Promise<string> {
    const { hash } = await this.assets.put(createReadStream(file, span), 'the job');
    await this.assets.sync([hash]);
    hashes.push(hash);
    return assetId(hash);
  }

  private async recordOf(checked: CheckedDocument, stored: Set<string>, file: string): Promise<NewJob> {
    const assets = await mapLimited(checked.assets, ASSETS_AT_ONCE, async ({ hash, pointer }) => {
      if (!(await this.isStored(hash, stored))) throw missingAsset(hash, pointer);
      return hash;
    });
    const { document: text } = checked;
    const document = typeof text === 'string' ? text : await this.keep(text, file, assets);
    return { fields: { ...newFields(), ...checked.fields, document }, assets };
  }
}
