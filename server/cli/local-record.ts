import { randomUUID } from 'node:crypto';
import type { JobProgress, JobRecord } from '../../jobs/records/record-types.js';
import type { RenderReport } from '../../renderer/render-types.js';
import type { SavedOutput } from './destination.js';
import { Interrupted } from './interruption.js';
import { problemOf } from './terminal.js';

type Printed = Omit<JobRecord, 'outputs'> & { outputs: SavedOutput[] };

const isoTime = (milliseconds: number): string => new Date(milliseconds).toISOString();

/** The record that the service would keep, for a job that is rendered here. */
export class LocalRecord {
  progress: JobProgress = { stage: 'queued', fraction: 0 };
  private readonly createdAt = Date.now();
  private startedAt: number | undefined;

  constructor(private readonly outputs: SavedOutput[]) {}

  start(): void {
    this.startedAt = Date.now();
  }

  succeeded(report: RenderReport): Printed {
    const timings = { ...report.timings, total: Date.now() - this.startedAt! };
    return { ...this.ended('succeeded'), ...report, progress: { stage: 'done', fraction: 1 }, timings };
  }

  stopped(error: unknown): Printed {
    return error instanceof Interrupted
      ? this.ended('cancelled')
      : { ...this.ended('failed'), error: problemOf(error) };
  }

  private ended(state: JobRecord['state']): Printed {
    const { progress, outputs, createdAt, startedAt } = this;
    return {
      id: randomUUID(),
      state,
      progress,
      outputs,
      warnings: [],
      error: null,
      timings: {},
      stats: {},
      attempts: startedAt === undefined ? 0 : 1,
      createdAt: isoTime(createdAt),
      startedAt: startedAt === undefined ? null : isoTime(startedAt),
      finishedAt: isoTime(Date.now()),
    };
  }
}
