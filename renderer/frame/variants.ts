// `variants` renders the job once for each material variant. Each result is what `variant` alone would give.
import { checkLimit } from '../document/limits.js';
import type { Job } from '../document/schema/job.js';
import { jobMoments } from '../evaluate/animation/moments.js';
import { loadObjects } from '../evaluate/place/load-objects.js';
import { choose, UniqueNames } from '../evaluate/pose/rig.js';
import { isShorthand, spelledOut } from '../evaluate/pose/state.js';
import type { LoadContext } from '../load-context.js';
import type { RenderHooks } from '../render-types.js';
import { safeParts } from './output-names.js';

export interface VariantRun {
  job: Job;
  hooks: RenderHooks;
  /** Leads the names of its outputs. */
  namePrefix?: string;
}

/** By index of object, the variants of each model that the field applies to: `model`, or else all that choose none. */
async function variantsByObject(job: Job, context: LoadContext): Promise<Map<number, string[]>> {
  const whole = spelledOut(job);
  const { models } = await loadObjects(whole, context, new UniqueNames());
  const applies = (object: number): boolean =>
    job.model === undefined ? job.objects[object].variant === undefined : isShorthand(whole, object);
  const entries = Object.entries(models).map(([object, { variants }]) => [Number(object), variants] as const);
  return new Map(entries.filter(([object]) => applies(object)));
}

/** One run for each variant that the job asks for. If that is all of none, the job is rendered as it is. */
export async function variantRuns(job: Job, hooks: RenderHooks, context: LoadContext): Promise<VariantRun[]> {
  if (job.variants === undefined) return [{ job, hooks }];
  const byObject = await variantsByObject(job, context);
  // One model may give two variants the same name, whereas equal names in several models mean one variant.
  const names = job.model === undefined ? [...new Set([...byObject.values()].flat())] : [...byObject.values()][0];
  const chosen =
    job.variants === 'all'
      ? [...names.keys()]
      : job.variants.map((choice, i) => choose(choice, names, 'variant', ['variants', i]));
  if (chosen.length === 0) return [{ job, hooks }];
  const pictures = chosen.length * jobMoments(job).length * (job.views?.length ?? 1) * (job.layers?.length ?? 1);
  checkLimit(context.limits, 'frames', pictures, 'Frames × views × layers × variants', '/variants');

  const prefixes = safeParts(
    chosen.map((index) => names[index]),
    'variant',
  );
  return chosen.map((index, turn) => {
    const variant = names[index];
    const objects = job.objects.map((one, i) => (byObject.get(i)?.includes(variant) ? { ...one, variant } : one));
    return {
      job: job.model === undefined ? { ...job, objects } : { ...job, variant: index },
      namePrefix: prefixes[turn],
      hooks: {
        ...hooks,
        output: (output) => hooks.output({ ...output, variant }),
        progress: (step) => hooks.progress?.({ ...step, fraction: (turn + step.fraction) / chosen.length }),
      },
    };
  });
}
