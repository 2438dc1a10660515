import type { Job } from '../../document/schema/job.js';
import { withWholeViews } from '../../document/views.js';
import type { Vec3, Vec4 } from '../../math/vector.js';
import type { Model } from '../../scene/model.js';

export type ObjectSettings = Job['objects'][number];
export type CameraSettings = NonNullable<Job['camera']>;

/** In the job's world space. */
export interface Placement {
  position: Vec3;
  rotation: Vec4;
}

/**
 * Everything that can change with time, at one moment. It is immutable, and shares with the state before it whatever
 * did not change. Curves, clips, drivers and traits all write into this one tree.
 */
export interface State {
  /** As `spelledOut` returns it. */
  job: Job;
  /** By index of object. */
  models: Record<number, Model>;
  /** Where traits have put lights and cameras, by index, and the parent of all objects. */
  placed: { lights: Record<number, Placement>; cameras: Record<number, Placement>; scene?: Placement };
}

export const camerasOf = (job: Job): CameraSettings[] => job.views ?? [job.camera ?? {}];
export const cameraPath = (job: Job, view: number): (string | number)[] => (job.views ? ['views', view] : ['camera']);

/** The job with `model` as the last of its objects, named "model" unless something else is, and whole views. */
export function spelledOut(written: Job): Job {
  const job = withWholeViews(written);
  if (job.model === undefined) return job;
  const name = job.objects.some((object) => object.name === 'model') ? undefined : 'model';
  const object: ObjectSettings = {
    name,
    model: job.model,
    position: [0, 0, 0],
    rotation: [0, 0, 0],
    scale: 1,
    visible: true,
    shadow: true,
  };
  return { ...job, objects: [...job.objects, object] };
}

/** Whether this object of a job that is spelled out stands for the job's `model`. */
export const isShorthand = (job: Job, object: number): boolean =>
  job.model !== undefined && object === job.objects.length - 1;

/** A field that stands on objects and at the top level. The top level's is for `model`, or without one for all objects. */
export function modelField<K extends keyof ObjectSettings & keyof Job>(job: Job, object: number, key: K): Job[K] {
  const own = job.objects[object][key] as Job[K] | undefined;
  return (own ?? (job.model === undefined || isShorthand(job, object) ? job[key] : undefined)) as Job[K];
}

/** Whether rules may guess at what the author of this object's model meant. Each guess must give a warning. */
export const mayRepair = (job: Job, object: number): boolean => modelField(job, object, 'repair') ?? true;
