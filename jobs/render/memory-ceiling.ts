import os from 'node:os';
import { Worker } from 'node:worker_threads';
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
    `Memory for the job: over the memoryBytes limit of ${ceiling}. Use a smaller scene or picture, or raise --max-memory-bytes.`,
  );

export const overHeap = (): JobError =>
  new JobError(
    'limit-exceeded',
    "Memory for the job: over the limit of Node's heap. Use a smaller scene, or raise --max-old-space-size in NODE_OPTIONS.",
  );

/** A process that `endAboveCeiling` has ended shows this signal to its parent. */
export const OVER_CEILING_SIGNAL = 'SIGUSR2';

/** Ends this process once it passes the ceiling. The watch has a thread of its own, since the main one may be busy. */
export function endAboveCeiling(ceiling: number): void {
  const check = `process.memoryUsage.rss() > ${ceiling} && process.kill(process.pid, '${OVER_CEILING_SIGNAL}')`;
  new Worker(`setInterval(() => ${check}, 100)`, { eval: true }).unref();
}
