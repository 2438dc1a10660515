import os from 'node:os';
import { JobError } from '../../renderer/problems.js';
import type { ProcessOptions } from './messages.js';

/** The rest is for the API, Redis and the system. Past it, the kernel would soon choose a process to kill. */
const DEFAULT_SHARE = 0.8;

/** The most resident memory that a render process may use. */
export function memoryCeiling({ maxMemoryBytes }: ProcessOptions): number {
  const available = Math.min(os.totalmem(), process.constrainedMemory() || Infinity);
  return maxMemoryBytes ?? Math.floor(available * DEFAULT_SHARE);
}

export const overCeiling = (ceiling: number): JobError =>
  new JobError(
    'limit-exceeded',
    `Memory to render the job: over the memoryBytes limit of ${ceiling}. Use a smaller scene or picture, or raise --max-memory-bytes.`,
  );

export const overHeap = (): JobError =>
  new JobError(
    'limit-exceeded',
    "Memory to render the job: over the limit of Node's heap. Use a smaller scene, or raise --max-old-space-size in NODE_OPTIONS.",
  );
