import type { Job } from '../../renderer/document/schema/job.js';
import type { Warning } from '../../renderer/problems.js';
import type { Backend } from '../service/backend.js';
import { fileReferences } from '../inputs/file-references.js';
import { mapLimited } from '../async/map-limited.js';
import { downloadFiles, type Downloads } from '../network/download-files.js';
import { assetsOf, missingAsset } from '../inputs/asset-references.js';
import type { StoredJob } from '../records/stored-job.js';
import type { TaskFile } from '../render/messages.js';
import { assetKey } from '../storage/storage.js';
import { failIfStrict } from '../inputs/strict.js';

export interface FetchedFiles {
  files: Map<string, TaskFile>;
  warnings: Warning[];
}

/** Gets what a job needs from storage and the network. One serves all the workers of a process. */
export class JobInputs {
  /** By the job's folder. A job may start while its files are still being fetched ahead. */
  private readonly downloading = new Map<string, Promise<Downloads<string>>>();

  constructor(private readonly backend: Backend) {}

  /** The paths stay valid until `signal` aborts. */
  async files(stored: StoredJob, job: Job, signal: AbortSignal): Promise<FetchedFiles> {
    const { files: downloaded, warnings } = await this.downloads(stored, job, signal);
    const wanted = [...assetsOf(job), ...downloaded.map(([name, hash]) => ({ name, hash, pointer: undefined }))];
    const files = await mapLimited(wanted, 8, async ({ name, hash, pointer }): Promise<[string, TaskFile]> => {
      const path = await this.backend.storage.localPath(assetKey(hash), signal);
      if (!path) throw missingAsset(hash, pointer);
      return [name, { hash, path }];
    });
    return { files: new Map(files), warnings };
  }

  /** URLs are fetched once for a job, into assets. */
  async downloads(stored: StoredJob, job: Job, signal: AbortSignal): Promise<Downloads<string>> {
    const downloads = stored.downloads ?? (await this.downloadOnce(stored, job, signal));
    failIfStrict(job, downloads.warnings);
    return downloads;
  }

  private async downloadOnce(stored: StoredJob, job: Job, signal: AbortSignal): Promise<Downloads<string>> {
    if (fileReferences(job).urls.length === 0) return { files: [], warnings: [] };
    const ahead = await this.downloading.get(stored.folder)?.catch(() => undefined);
    if (ahead) return ahead;
    const downloading = this.download(stored.id, job, signal).finally(() => this.downloading.delete(stored.folder));
    this.downloading.set(stored.folder, downloading);
    return downloading;
  }

  private async download(id: string, job: Job, signal: AbortSignal): Promise<Downloads<string>> {
    const { options, guard, assets, documents, jobs } = this.backend;
    const meanwhile = (await jobs.read(id))?.downloads;
    if (meanwhile) return meanwhile;
    const request = { ...options, limits: options.renderer.limits, guard, signal };
    const downloads = await downloadFiles(
      fileReferences(job).urls,
      request,
      async (content, subject) => {
        const { hash } = await assets.put(content, subject);
        await Promise.all([jobs.update(id, { assets: [hash] }), assets.sync([hash])]);
        return hash;
      },
      (hash, file) => documents.findSidecars(hash, file),
    );
    await jobs.update(id, { fields: { downloads } });
    return downloads;
  }
}
