// When a job has `views`, its `camera` holds the fields that they share.
import type { Job } from './schema/job.js';

export const CAMERA_DEFAULTS = { azimuth: 35, elevation: 20, fov: 30, zoom: 1, margin: 0.06 };

type Settings = NonNullable<Job['camera']>;
type Field = keyof Settings;

/** Each field, with those that contradict it. */
export const RIVAL_FIELDS: readonly [Field, Field[]][] = [
  ['name', ['position', 'target', 'rotation', 'up', 'azimuth', 'elevation', 'distance']],
  ['position', ['azimuth', 'elevation', 'distance']],
  ['rotation', ['target', 'up', 'azimuth', 'elevation']],
  ['intrinsics', ['fov', 'height']],
  ['fov', ['height']],
  ['fStop', ['height']],
];

/** The fields that mean nothing to each projection. */
export const FOREIGN_FIELDS: Record<NonNullable<Settings['projection']>, Field[]> = {
  perspective: ['height'],
  orthographic: ['fov', 'fStop', 'focusDistance'],
  equirectangular: ['fov', 'height', 'intrinsics', 'zoom', 'margin', 'fStop', 'focusDistance'],
};

export function contradicts(view: Settings, field: Field, shared: Settings): boolean {
  const has = (key: Field): boolean => view[key] !== undefined;
  if (field === 'projection') return FOREIGN_FIELDS[shared.projection!]?.some(has) ?? false;
  if (view.projection && FOREIGN_FIELDS[view.projection]?.includes(field)) return true;
  return RIVAL_FIELDS.some(([one, others]) => (one === field ? others.some(has) : has(one) && others.includes(field)));
}

/** Merges `camera` into each view and removes it. A view takes only the fields that do not contradict its own. */
export function withWholeViews(job: Job): Job {
  const { camera, ...rest } = job;
  if (!camera || !job.views) return job;
  const views = job.views.map((view) => {
    const taken = Object.entries(camera).filter(([field]) => !contradicts(view, field as Field, camera));
    return { ...Object.fromEntries(taken), ...view };
  });
  return { ...rest, views };
}
