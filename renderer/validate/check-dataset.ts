import { invalidAt } from '../document/conform.js';
import { isVideo } from '../document/output-formats.js';
import type { DatasetFormat, Job } from '../document/schema/job.js';
import { withWholeViews } from '../document/views.js';
import { sequenceOf } from '../evaluate/animation/moments.js';
import { camerasOf } from '../evaluate/pose/state.js';
import type { Projection } from '../scene/camera.js';

/** The projections that each format has a way to describe. */
const PROJECTIONS: Record<DatasetFormat, Projection[]> = {
  nerf: ['perspective', 'equirectangular'],
  colmap: ['perspective'],
  coco: ['perspective', 'orthographic', 'equirectangular'],
  bop: ['perspective'],
};

export function checkProjection({ dataset = [] }: Job, projection: Projection): void {
  const index = dataset.findIndex((format) => !PROJECTIONS[format].includes(projection));
  if (index >= 0) throw invalidAt(['dataset', index], `"${dataset[index]}" cannot describe an ${projection} camera.`);
}

/** A model's own camera is checked when it is known. */
export function checkDataset(job: Job): void {
  if (!job.dataset?.length) return;
  for (const { projection, height } of camerasOf(withWholeViews(job))) {
    checkProjection(job, projection ?? (height === undefined ? 'perspective' : 'orthographic'));
  }
  const isAnimatedWebp = job.format === 'webp' && sequenceOf(job) && (job.frames?.animated ?? true);
  if (isAnimatedWebp || isVideo(job.format)) {
    throw invalidAt(['format'], 'a data set needs a file for each picture, and this format joins them into one.');
  }
}
