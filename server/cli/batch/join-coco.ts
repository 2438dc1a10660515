// A detector trains on one annotation file, so a batch joins those of its jobs.
import fs from 'node:fs/promises';
import path from 'node:path';
import { writeWhole } from '../destination.js';
import type { BatchRun, ItemResult } from './run-item.js';

const NAME = 'coco.json';

/** Writes nothing unless some job has a COCO file. `results` are in the order of the batch's items. */
export async function writeJoinedCoco(results: ItemResult[], { folder, inputs }: BatchRun): Promise<void> {
  const files = results.flatMap(({ outputs }) =>
    outputs.map((output) => output.path).filter((file) => path.basename(file) === NAME),
  );
  if (files.length === 0) return;
  const { joinCoco } = await import('../../../renderer/datasets/coco.js');
  const parts = files.map((file) => ({
    folder: path.relative(folder, path.dirname(file)).replaceAll(path.sep, '/'),
    read: async () => JSON.parse(await fs.readFile(file, 'utf8')),
  }));
  const target = path.join(folder, NAME);
  await inputs.protect(target);
  await writeWhole(target, await joinCoco(parts));
}
