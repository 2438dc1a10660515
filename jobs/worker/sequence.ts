// A sequence is rendered in chunks of frames, as stills. Each finished frame is recorded, so that a crash costs only the
// frame in hand, and a last step joins them. A still with many views is shared out in the same way, with its views as frames.
import type { Job } from '../../renderer/document/schema/job.js';
import { sequenceOf } from '../../renderer/evaluate/animation/moments.js';
import type { JobProgress, StoredOutput } from '../records/record-types.js';
import { renderAndStore, type Attempt } from './attempt.js';

/** First and last frame, both included. */
export type Chunk = [number, number];

export const framesIn = ([first, last]: Chunk): number[] =>
  Array.from({ length: last - first + 1 }, (_, i) => first + i);

/** Chunks of at most `size` frames, as even as they can be. */
export function chunksOf(job: Job, size: number): Chunk[] {
  const { start, end } = sequenceOf(job) ?? { start: 0, end: job.views!.length - 1 };
  const frames = end - start + 1;
  const count = Math.ceil(frames / size);
  const boundary = (chunk: number): number => start + Math.ceil((chunk * frames) / count);
  return Array.from({ length: count }, (_, chunk) => [boundary(chunk), boundary(chunk + 1) - 1]);
}

const isOneFileAFrame = ({ views, layers, passes, dataset, showShadowAtlas, showProbeAtlas }: Job): boolean =>
  !views && !layers && passes.length === 0 && !dataset?.length && !showShadowAtlas && !showProbeAtlas;

/** Renders those frames of a chunk that are not finished yet. */
export async function renderChunk(attempt: Attempt, chunk: Chunk): Promise<void> {
  const { backend, stored, job, part } = attempt;
  const finished = await backend.jobs.finishedFrames(stored.id);
  const frames = framesIn(chunk).filter((frame) => !finished.has(frame));
  if (frames.length === 0) return;

  const frameCount = stored.frameCount!;
  const unit = sequenceOf(job) ? 'frame' : 'view';
  // Each variant goes through all the frames, and each layer through all the views, so none is whole before the end.
  const comesInOrder = !job.variants && (unit === 'frame' || !job.layers);
  // A browser cannot show an EXR, and a frame of many samples is long in coming.
  const framesArePreviews = job.format !== 'exr' && job.quality !== 'high';
  let framesDone = finished.size;
  let current = frames[0];
  /** The outputs of frames that are not yet known to be whole. */
  const open = new Map<number, StoredOutput[]>();
  let step: Pick<JobProgress, 'stage' | 'frame' | 'sample'> = { stage: 'loading' };
  const report = (): void =>
    attempt.reporter.progress({ ...step, fraction: framesDone / frameCount, framesDone, frameCount });
  async function keepOpenFrames(): Promise<void> {
    if (open.size === 0) return;
    for (const [frame, outputs] of open) framesDone = await backend.jobs.keepFrame(stored.id, part, frame, outputs);
    open.clear();
    report();
    if (framesArePreviews) attempt.reporter.frameFinished();
  }

  const chunkReport = await renderAndStore(attempt, {
    ...(unit === 'frame' ? { frames } : { views: frames }),
    previews: !framesArePreviews,
    progress(progress) {
      step = progress;
      report();
    },
    // A frame of several files is known to be whole only when the next one begins.
    async stored(output) {
      const frame = output[unit] ?? current;
      if (frame !== current && comesInOrder) await keepOpenFrames();
      current = frame;
      if (!open.get(frame)?.push(output)) open.set(frame, [output]);
      if (isOneFileAFrame(job) && comesInOrder && frame !== frames.at(-1)) await keepOpenFrames();
    },
  });
  // The report goes first: once every frame is kept, the sequence may be joined.
  await backend.jobs.update(stored.id, { parts: { [frames[0]]: chunkReport } });
  await keepOpenFrames();
}
