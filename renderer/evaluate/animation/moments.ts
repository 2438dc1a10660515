import type { Job } from '../../document/schema/job.js';

/** A point on the job's timeline. */
export interface Moment {
  time: number;
  frame: number;
}

export const DEFAULT_FPS = 24;

type Timing = Pick<Job, 'time' | 'frames' | 'turntable'>;

/** The frames that a job renders, both ends included, or undefined for a still. */
export function sequenceOf({
  frames,
  turntable,
  time,
}: Timing): { start: number; end: number; fps: number } | undefined {
  if (frames) return { start: frames.start, end: frames.end, fps: frames.fps };
  return turntable === undefined || time !== undefined ? undefined : { start: 0, end: turntable - 1, fps: DEFAULT_FPS };
}

/** False for a still with no `time`, which shows models at rest. */
export const hasTimeline = (job: Timing): boolean => job.time !== undefined || sequenceOf(job) !== undefined;

export function momentAt(job: Timing, time: number): Moment {
  const frame = time * (job.frames?.fps ?? DEFAULT_FPS);
  // 40 / 24 × 24 must be frame 40, whatever rounding did to it.
  return { time, frame: Math.abs(frame - Math.round(frame)) < 1e-9 ? Math.round(frame) : frame };
}

/** The moments that the job renders. Each gets one picture for every view and layer. */
export function jobMoments(job: Timing): Moment[] {
  const sequence = sequenceOf(job);
  if (!sequence) return [momentAt(job, job.time ?? 0)];
  const { start, end, fps } = sequence;
  return Array.from({ length: end - start + 1 }, (_, i) => ({ frame: start + i, time: (start + i) / fps }));
}
