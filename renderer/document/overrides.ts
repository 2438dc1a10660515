// Flags and query parameters override a job, and a job overrides its batch's defaults. A field that overrides also
// removes the fields that would contradict it.
import { isRecord } from './schema-node.js';
import type { Job } from './schema/job.js';
import { contradicts } from './views.js';

type Fields = Record<string, unknown>;

const MOMENTS = ['time', 'frames'];
const VARIANTS = ['variant', 'variants'];
const WORLD_SOURCES = ['studio', 'environment', 'sky'];

const without = (fields: Fields, isDropped: (key: string) => boolean): Fields =>
  Object.fromEntries(Object.entries(fields).filter(([key]) => !isDropped(key)));

const withoutRivals = (base: Fields, winner: Fields, group: string[]): Fields =>
  without(base, (key) => group.includes(key) && !(key in winner) && group.some((other) => other in winner));

/** A copy of the unparsed job `base` without the fields that could not stand beside those of `winner`. */
export function yieldingTo(base: Fields, winner: Fields): Fields {
  const kept = withoutRivals(withoutRivals(base, winner, MOMENTS), winner, VARIANTS);
  if ('size' in winner) for (const side of ['width', 'height']) delete kept[side];
  const [{ camera, world }, { camera: ownCamera, world: ownWorld }] = [base, winner];
  if (isRecord(world) && isRecord(ownWorld)) kept.world = withoutRivals(world, ownWorld, WORLD_SOURCES);
  if (isRecord(camera) && isRecord(ownCamera))
    kept.camera = without(camera, (key) => contradicts(ownCamera, key as keyof NonNullable<Job['camera']>, camera));
  return kept;
}

/** Objects merge field by field. Anything else, lists included, replaces the default. */
function merge(defaults: unknown, own: unknown): unknown {
  if (!isRecord(defaults) || !isRecord(own)) return own;
  const merged = Object.entries(own).map(([key, value]) => [
    key,
    Object.hasOwn(defaults, key) ? merge(defaults[key], value) : value,
  ]);
  return { ...defaults, ...Object.fromEntries(merged) };
}

/** An unparsed job of a batch, over the batch's defaults. It shares with them every part that it does not change. */
export const withDefaults = (job: unknown, defaults: Fields): unknown =>
  isRecord(job) ? merge(yieldingTo(defaults, job), job) : job;
