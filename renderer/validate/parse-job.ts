import { completeJob } from '../document/complete-job.js';
import type { ConformCache } from '../document/conform.js';
import { checkLimit, DEFAULT_LIMITS, type Limits } from '../document/limits.js';
import type { Job } from '../document/schema/job.js';
import { JobError } from '../problems.js';
import { checkDataset } from './check-dataset.js';
import { checkOutputs } from './check-outputs.js';
import { checkScene } from './check-scene.js';

export type { JobDocument } from '../document/schema/job.js';

export interface ParseOptions {
  limits?: Limits;
  /** A folder of the operator's trait modules. */
  traitsFolder?: string;
  cache?: ConformCache;
}

function checkLimits(job: Job, limits: Limits): void {
  checkLimit(limits, 'pictureSize', job.size ?? 1, 'Size of the picture', '/size');
  checkLimit(limits, 'pictureSize', job.width, 'Width of the picture', '/width');
  checkLimit(limits, 'pictureSize', job.height, 'Height of the picture', '/height');
  checkLimit(limits, 'lights', job.lights.length, 'Number of lights', '/lights');
  checkLimit(limits, 'probes', job.probes.length, 'Number of probes', '/probes');
  const frames = job.frames ? job.frames.end - job.frames.start + 1 : (job.turntable ?? 1);
  checkLimit(limits, 'frames', frames, 'Number of frames', job.frames ? '/frames' : '/turntable');
  const pictures = frames * (job.views?.length ?? 1) * (job.layers?.length ?? 1);
  checkLimit(limits, 'frames', pictures, 'Frames × views × layers', job.views ? '/views' : '/layers');
  if (Array.isArray(job.variants)) {
    checkLimit(limits, 'frames', pictures * job.variants.length, 'Frames × views × layers × variants', '/variants');
  }
}

function checkContent({ model, objects, particles, volumes, world }: Job): void {
  if (model !== undefined || world.visible || objects.length + particles.length + volumes.length > 0) return;
  const message =
    'The job has nothing to render. Give "model", "objects", "particles", "volumes" or a visible "world".';
  throw new JobError('invalid-job', message, '');
}

function checkWorld({ world }: Job): void {
  const [first, second] = (['studio', 'environment', 'sky'] as const).filter((name) => world[name] !== undefined);
  if (second)
    throw new JobError('invalid-job', `A world takes "${first}" or "${second}", not both.`, `/world/${second}`);
}

/** Each feature checks what its schema cannot say, and is loaded only for a job that uses it. */
async function checkFeatures(job: Job, limits: Limits): Promise<void> {
  const textures = Object.keys(job.textures).length;
  if (job.particles.length + textures > 0) {
    (await import('./check-particles.js')).checkParticles(job, limits);
  }
  if (Object.keys(job.materials).length + job.volumes.length + textures > 0) {
    (await import('./check-expressions.js')).checkExpressions(job);
  }
}

/**
 * Checks a job as a user wrote it and returns a copy with its defaults filled in. It opens none of the job's files.
 * A job that has been parsed parses to itself. Throws `JobError`.
 */
export async function parseJob(document: unknown, options: ParseOptions = {}): Promise<Job> {
  const { limits = DEFAULT_LIMITS } = options;
  const job = completeJob(document, limits, options.cache);
  checkLimits(job, limits);
  checkContent(job);
  checkWorld(job);
  checkOutputs(job);
  await checkScene(job, limits, options.traitsFolder);
  checkDataset(job);
  await checkFeatures(job, limits);
  return job;
}
