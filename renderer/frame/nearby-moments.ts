// The scene a little before and after a picture's moment, for flow and motion blur.
import { snapshotOf, type Snapshot } from '../aov/correspondence.js';
import type { Job } from '../document/schema/job.js';
import { DEFAULT_FPS, momentAt, type Moment } from '../evaluate/animation/moments.js';
import type { SceneEvaluator } from '../evaluate/evaluator-types.js';

/** Later, then earlier. */
type Pair = [Snapshot, Snapshot];

/** By view. Each is absent unless the job needs it. */
export interface NearbyMoments {
  /** One frame away. */
  frames?: Pair[];
  /** At the two ends of the shutter's time. */
  shutter?: Pair[];
}

export const isShutterOpen = (job: Job, evaluator: SceneEvaluator): boolean =>
  Boolean(job.shutter) && evaluator.changes;

/** It leaves the scene at some other moment, unless it returns undefined. */
export function nearbyMoments(
  job: Job,
  evaluator: SceneEvaluator,
  { time }: Moment,
  layer: number,
): NearbyMoments | undefined {
  const frame = job.passes.includes('flow') ? 1 / (job.frames?.fps ?? DEFAULT_FPS) : 0;
  const shutter = isShutterOpen(job, evaluator) ? job.shutter! / 2 : 0;
  if (frame + shutter === 0) return undefined;
  // In order of time, since a simulation starts again whenever it has to go back.
  const offsets = [-frame, -shutter, shutter, frame].filter(Boolean).sort((a, b) => a - b);
  const seen = new Map(
    offsets.map((offset) => [
      offset,
      evaluator.show(momentAt(job, time + offset), layer).map((camera) => snapshotOf(evaluator.scene, camera)),
    ]),
  );
  const pairs = (offset: number): Pair[] | undefined =>
    seen.get(offset)?.map((later, view) => [later, seen.get(-offset)![view]]);
  return { frames: pairs(frame), shutter: pairs(shutter) };
}
