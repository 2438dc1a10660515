import type { DiskCache } from './cache/disk-cache.js';
import type { WarmCache } from './cache/warm-cache.js';
import type { Limits } from './document/limits.js';
import type { JobFiles } from './files/job-files.js';
import type { Warn } from './problems.js';

/** What everything that reads a job's files is given. */
export interface LoadContext {
  files: JobFiles;
  limits: Limits;
  cache: WarmCache;
  disk?: DiskCache;
  /** Repeats are dropped. Whoever caches a value must repeat its warnings on a hit. */
  warn: Warn;
}
