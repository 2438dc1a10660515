import type { Warning } from '../../renderer/problems.js';
import type { Downloads } from '../network/download-files.js';
import {
  jobUrl,
  type JobFailure,
  type JobProgress,
  type JobRecord,
  type JobState,
  type StoredOutput,
} from './record-types.js';

/** A job's hash in Redis. Times are milliseconds since 1970. */
export interface StoredJob {
  format: number;
  id: string;
  name?: string;
  state: JobState;
  /** Its folder under `outputs/`. That cannot always be the id, since a BullMQ producer may choose any id. */
  folder: string;
  /** The job as JSON, or the `asset:` id of a large one. Dropped when the job ends. */
  document?: string;
  /** In a batch: the `asset:` id of the defaults that `document` is merged over. */
  defaults?: string;
  /** In a batch: the `asset:` id of the list of files that any of its jobs may name. */
  sharedFiles?: string;
  /** It was added straight to the queue. */
  direct?: boolean;
  /** For such a job, how often BullMQ had seen it end when this record was made. */
  earlierRuns?: number;
  /** For such a job, how often its entry had stalled when BullMQ was told of its end. */
  reportedAtStalls?: number;
  priority: number;
  owner?: string;
  batch?: string;
  webhook?: string;
  frameCount?: number;
  /** Asset hashes, so that every chunk and every retry sees the same content. */
  downloads?: Downloads<string>;
  /** Working time so far, for the timeout. */
  spentMs?: number;
  attempts?: number;
  progress?: JobProgress;
  outputs?: StoredOutput[];
  warnings?: Warning[];
  error?: JobFailure;
  timings?: Record<string, number>;
  stats?: Record<string, unknown>;
  supersededBy?: string;
  createdAt: number;
  startedAt?: number;
  finishedAt?: number;
}

/** The scripts read these, or they are JSON already. Every other field is stored as JSON. */
const PLAIN_FIELDS = new Set(['id', 'state', 'batch', 'supersededBy', 'document']);

export function encodeFields(fields: object): Record<string, string> {
  const present = Object.entries(fields).filter(([, value]) => value !== undefined);
  return Object.fromEntries(
    present.map(([name, value]) => [name, PLAIN_FIELDS.has(name) ? value : JSON.stringify(value)]),
  );
}

export function decodeFields<T>(hash: Record<string, string>): T | undefined {
  if (hash.format === undefined) return undefined;
  const fields = Object.entries(hash).map(([name, text]) => [name, PLAIN_FIELDS.has(name) ? text : JSON.parse(text)]);
  return Object.fromEntries(fields) as T;
}

export const isoTime = (time?: number): string | null => (time === undefined ? null : new Date(time).toISOString());

export function recordOf(job: StoredJob): JobRecord {
  const { id, state, outputs = [], warnings = [], error = null, timings = {}, stats = {}, attempts = 0 } = job;
  return {
    id,
    name: job.name,
    state,
    progress: job.progress ?? { stage: state === 'running' ? 'loading' : 'queued', fraction: 0 },
    outputs: outputs.map(({ name, ...rest }) => ({
      name,
      url: `${jobUrl(id)}/outputs/${encodeURIComponent(name)}`,
      ...rest,
    })),
    warnings,
    error,
    timings,
    stats,
    owner: job.owner,
    supersededBy: job.supersededBy,
    batch: job.batch,
    attempts,
    createdAt: isoTime(job.createdAt)!,
    startedAt: isoTime(job.startedAt),
    finishedAt: isoTime(job.finishedAt),
  };
}
