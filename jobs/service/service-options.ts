import type { Limits } from '../../renderer/document/limits.js';
import type { ProcessOptions } from '../render/messages.js';

/** What the queue, the storage and the workers are told. `server/settings.ts` describes each one. */
export interface ServiceOptions {
  data: string;
  redis?: string;
  storage?: string;
  s3Endpoint?: string;
  s3PathStyle?: boolean;
  workers: number;
  allowHosts: string[];
  webhookSecret?: string;
  webhookRetrySeconds: number;
  keepResultsSeconds: number;
  keepAssetsSeconds: number;
  shutdownSeconds: number;
  chunkFrames: number;
  maxAttempts: number;
  maxQueuedJobs: number;
  maxJobBytes: number;
  maxFiles: number;
  maxTotalFileBytes: number;
  minFreeBytes: number;
  renderer: ProcessOptions & { limits: Limits };
}
