import type { Job } from '../../document/schema/job.js';

/** Whether the job itself asks for animation or traits. Their code is loaded only for a job that does. */
export function hasMotion(job: Job): boolean {
  const owners = [[job, job.camera ?? {}], job.objects, job.lights, job.views ?? []];
  return job.animation !== undefined || owners.some((list) => list.some(({ traits }) => traits?.length));
}
