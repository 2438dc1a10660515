import path from 'node:path';
import type { Limits } from '../../../renderer/document/limits.js';
import { contentHash } from '../../../renderer/files/sources.js';
import { JobError, type Warning } from '../../../renderer/problems.js';
import { writeWhole } from '../destination.js';
import { filesReadBy, InputFiles } from '../input-files.js';
import { applyFlags } from '../job-flags.js';
import { staleFrameWarnings } from '../stale-frames.js';
import { problemOf, type Problem } from '../terminal.js';
import type { ServiceClient } from './client.js';
import type { Item } from './items.js';
import type { Journal } from './journal.js';
import { makePortable } from './portable-job.js';

export interface BatchRun {
  folder: string;
  /** Fields that are set in every job. */
  flags: Record<string, string>;
  limits: Limits;
  force: boolean;
  journal: Journal;
  inputs: InputFiles;
  /** Called only once there is something to render. */
  client(): Promise<ServiceClient>;
}

export interface ItemResult {
  name: string;
  source: string;
  state: 'succeeded' | 'skipped' | 'failed';
  outputs: { path: string }[];
  warnings: Warning[];
  error: Problem | null;
}

/** Everything that any job of the batch reads, whether or not that job has had its turn. */
export const inputsOf = (items: Item[], flags: BatchRun['flags'], limits: Limits): InputFiles =>
  new InputFiles(async function* () {
    for (const { source: reader, file, read } of items) {
      yield { file, reader };
      try {
        const { document, folder } = await read();
        const files = await filesReadBy({ document: applyFlags(document, flags), folder }, limits);
        for (const one of files) yield { file: one, reader };
      } catch (error) {
        // The item reports its own fault in its turn.
        if (!(error instanceof JobError)) throw error;
      }
    }
  });

/** A job's files are uploaded and its outputs fetched one at a time, since the other jobs keep the network busy. */
async function renderItem(
  { name, read }: Item,
  run: BatchRun,
): Promise<Pick<ItemResult, 'state'> & Partial<ItemResult>> {
  const { document, folder } = await read();
  const { job, files } = await makePortable(applyFlags(document, run.flags), folder, run.limits);
  const fingerprint = contentHash(JSON.stringify(job));
  const earlier = run.force ? undefined : run.journal.finished(name, fingerprint);
  if (earlier) return { state: 'skipped', outputs: earlier };

  const client = await run.client();
  for (const file of files.splice(0)) await client.upload(file);
  const { id, state, error, warnings, outputs } = await client.run(job);
  if (state !== 'succeeded')
    return { state: 'failed', warnings, error: error ?? { code: state, message: `The job was ${state}.` } };

  const saved = outputs.map((output) => {
    // The name comes from another machine, so it must not lead out of the job's folder.
    const own = path.join(...output.name.split(/[/\\]/).filter((part) => !/^\.*$/.test(part)));
    const file =
      outputs.length === 1 ? path.join(run.folder, name + path.extname(own)) : path.join(run.folder, name, own);
    return { ...output, url: undefined, path: file };
  });
  for (const output of saved) await run.inputs.protect(output.path);
  run.journal.forget(name);
  for (const output of saved) await writeWhole(output.path, await client.download(id, output.name));
  run.journal.add(name, fingerprint, saved);
  return { state, warnings: [...warnings, ...(await staleFrameWarnings(saved))], outputs: saved };
}

/** A fault in the item becomes its result. Any other error, such as a full disk or a lost service, is thrown. */
export async function runItem(item: Item, run: BatchRun): Promise<ItemResult> {
  const failed: ItemResult = {
    name: item.name,
    source: item.source,
    state: 'failed',
    outputs: [],
    warnings: [],
    error: null,
  };
  try {
    return { ...failed, ...(await renderItem(item, run)) };
  } catch (error) {
    if (!(error instanceof JobError)) throw error;
    return { ...failed, error: problemOf(error) };
  }
}
