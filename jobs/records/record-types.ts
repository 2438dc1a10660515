import type { Warning } from '../../renderer/problems.js';
import type { OutputInfo, Progress } from '../../renderer/render-types.js';

export const JOB_STATES = ['queued', 'running', 'succeeded', 'failed', 'cancelled', 'superseded'] as const;
export type JobState = (typeof JOB_STATES)[number];

export const isFinal = (state: JobState): boolean => state !== 'queued' && state !== 'running';

export interface JobProgress extends Omit<Progress, 'stage'> {
  stage: 'queued' | 'fetching' | Progress['stage'] | 'done';
  framesDone?: number;
  frameCount?: number;
}

export interface StoredOutput extends OutputInfo {
  /** The file's size. */
  bytes: number;
}

export interface JobFailure {
  code: string;
  message: string;
  pointer?: string;
}

/** Both may quote the job, whose keys can be of any length. */
const LONGEST_FAILURE_TEXT = 2000;

export const failureOf = ({ code, message, pointer }: JobFailure): JobFailure => ({
  code,
  message: message.slice(0, LONGEST_FAILURE_TEXT),
  pointer: pointer?.slice(0, LONGEST_FAILURE_TEXT),
});

/** A job as clients see it. Times are ISO 8601, and timings milliseconds. */
export interface JobRecord {
  id: string;
  /** For lists. A job that was invalid has none. */
  name?: string;
  state: JobState;
  progress: JobProgress;
  outputs: (StoredOutput & { url: string })[];
  warnings: Warning[];
  error: JobFailure | null;
  timings: Record<string, number>;
  stats: Record<string, unknown>;
  owner?: string;
  supersededBy?: string;
  batch?: string;
  attempts: number;
  createdAt: string;
  startedAt: string | null;
  finishedAt: string | null;
}

export interface BatchRecord {
  id: string;
  /** `failed` once all jobs have ended and one has failed. */
  state: Exclude<JobState, 'superseded'>;
  total: number;
  counts: Record<JobState, number>;
  archive: string;
  createdAt: string;
  finishedAt: string | null;
}

export const jobUrl = (id: string): string => `/v1/jobs/${encodeURIComponent(id)}`;
export const batchUrl = (id: string): string => `/v1/batches/${encodeURIComponent(id)}`;
