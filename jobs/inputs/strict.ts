import type { Job } from '../../renderer/document/schema/job.js';
import { JobError, type Warning } from '../../renderer/problems.js';

/** For warnings that arise before the renderer has the job. It does the same with its own. */
export function failIfStrict({ strict }: Job, [first]: Warning[]): void {
  if (!strict || !first) return;
  throw new JobError('strict-warning', `The job is strict and has a warning: ${first.message}`, '/strict');
}
