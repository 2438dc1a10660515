import { json } from 'node:stream/consumers';
import type { DatasetEntry } from '../../renderer/datasets/dataset-types.js';
import { mapLimited } from '../async/map-limited.js';
import type { StoredOutput } from '../records/record-types.js';
import { outputKey } from '../storage/storage.js';
import { storeFile, type Attempt } from './attempt.js';

/** Stores the files that describe a whole data set, from the entries that its chunks left for each picture. */
export async function joinDataset(attempt: Attempt, entryFiles: StoredOutput[]): Promise<StoredOutput[]> {
  if (entryFiles.length === 0) return [];
  const { backend, stored, job, signal } = attempt;
  const entries: DatasetEntry[] = [];
  await mapLimited(entryFiles, 8, async ({ name }) => {
    signal.throwIfAborted();
    const content = await backend.storage.read(outputKey(stored.folder, name));
    if (!content) throw new Error(`${name} has gone from storage.`);
    entries.push((await json(content)) as DatasetEntry);
  });
  const { datasetFiles } = await import('../../renderer/datasets/dataset-files.js');
  const outputs: StoredOutput[] = [];
  for (const { bytes, ...info } of datasetFiles(job, entries)) {
    await storeFile(attempt, info.name, bytes);
    outputs.push({ ...info, bytes: bytes.length });
  }
  return outputs;
}
