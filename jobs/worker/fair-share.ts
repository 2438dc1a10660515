import type { RenderQueue } from '../queue/render-queue.js';

/**
 * Shares one worker's time between sequences and the jobs that came after them. Chunks stand before new jobs in the
 * queue, so that a sequence which has begun also ends. After each chunk, the worker lets waiting jobs of the same
 * priority go first for as long as that chunk took. So each side gets about half of the time, and neither can starve.
 */
export class FairShare {
  private owed = { priority: 0, milliseconds: 0 };

  constructor(private readonly queue: RenderQueue) {}

  afterChunk(priority: number, milliseconds: number): Promise<void> {
    this.owed = { priority, milliseconds };
    return this.repay();
  }

  afterJob(milliseconds: number): Promise<void> {
    this.owed.milliseconds -= milliseconds;
    return this.repay();
  }

  private async repay(): Promise<void> {
    if (this.owed.milliseconds <= 0) return;
    // The job may have been taken or removed meanwhile, and then there is nothing to repay.
    if (!(await this.queue.letOneOvertake(this.owed.priority).catch(() => false))) this.owed.milliseconds = 0;
  }
}
