import { invalidAt } from '../document/conform.js';
import { isVideo } from '../document/output-formats.js';
import type { Job } from '../document/schema/job.js';
import { sequenceOf } from '../evaluate/animation/moments.js';

/** Refuses fields that the job's format, or its other outputs, cannot honour. */
export function checkOutputs(job: Job): void {
  const { format, maxBytes, variant, variants } = job;
  if (isVideo(format) && !sequenceOf(job)) {
    throw invalidAt(['format'], `"${format}" is a video, so it needs "turntable" or "frames", and no "time".`);
  }
  if (maxBytes !== undefined && format !== 'jpeg' && format !== 'webp') {
    throw invalidAt(['maxBytes'], `applies to "jpeg" and "webp", but the format is "${format}".`);
  }
  if (variants === undefined) return;
  if (variant !== undefined) throw invalidAt(['variants'], 'give "variant" or "variants", not both.');
}
