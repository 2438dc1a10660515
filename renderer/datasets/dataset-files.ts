import type { DatasetFormat, Job } from '../document/schema/job.js';
import type { Output } from '../render-types.js';
import { bopFiles } from './bop.js';
import { cocoFiles } from './coco.js';
import { colmapFiles } from './colmap.js';
import type { DatasetEntry, DatasetFile } from './dataset-types.js';
import { nerfFiles } from './nerf.js';

const WRITERS: Record<DatasetFormat, (entries: DatasetEntry[], job: Job) => DatasetFile[]> = {
  nerf: nerfFiles,
  colmap: colmapFiles,
  coco: cocoFiles,
  bop: bopFiles,
};

/** The files that describe all of a job's pictures together. The entries may come in any order. */
export function datasetFiles(job: Job, entries: DatasetEntry[]): Output[] {
  const ordered = entries.toSorted((a, b) => a.number - b.number);
  const { width, height, dataset = [] } = job;
  return dataset.flatMap((kind) => WRITERS[kind](ordered, job).map((file) => ({ ...file, kind, width, height })));
}
