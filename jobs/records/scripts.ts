import fs from 'node:fs';
import type { Redis } from 'ioredis';
import type { JobState } from './record-types.js';

const key = (...parts: string[]): string => ['firstlight', ...parts].join(':');

/** Everything that the service keeps in Redis, beside BullMQ's own keys. */
export const KEYS = {
  format: key('format'),
  job: (id: string) => key('job', id),
  /** A hash of each finished frame's outputs, by frame number. */
  jobFrames: (id: string) => key('job-frames', id),
  /** The report of each chunk of a sequence. */
  jobParts: (id: string) => key('job-parts', id),
  /** Ids in order of creation. */
  jobs: (state?: JobState) => (state ? key('jobs', state) : key('jobs')),
  batch: (id: string) => key('batch', id),
  batchJobs: (id: string) => key('batch-jobs', id),
  /** These four are scored by the time from which they age. */
  finishedJobs: key('finished-jobs'),
  finishedBatches: key('finished-batches'),
  assets: key('assets'),
  strayOutputs: key('stray-outputs'),
  assetGone: (hash: string) => key('asset-gone', hash),
  webhooksDue: key('webhooks-due'),
  webhookSecret: key('webhook-secret'),
  workers: key('workers'),
  metrics: key('metrics'),
  turn: (chore: string) => key('turn', chore),
  probe: key('probe'),
};

/** All databases of one Redis share its channels, so a channel's name includes the database unless that is 0. */
export function channelsOf(redis: Redis): Record<'changes' | 'progress', string> {
  const database = Number(redis.options.db) ? [String(Number(redis.options.db))] : [];
  return { changes: key('changes', ...database), progress: key('progress', ...database) };
}

const NAMES = [
  'create',
  'begin',
  'update',
  'keep-frame',
  'finish',
  'mark-reported',
  'touch-asset',
  'claim-asset',
] as const;

const source = (name: string): string => fs.readFileSync(new URL(`./scripts/${name}.lua`, import.meta.url), 'utf8');

/** The Lua scripts that change records. Each runs as one step, which is what gives a job exactly one final state. */
export class Scripts {
  private readonly commands: Record<string, (request: string, channels: string) => Promise<string>>;
  private readonly channels: string;

  constructor(redis: Redis) {
    const common = source('common');
    for (const name of NAMES) redis.defineCommand(key(name), { numberOfKeys: 0, lua: common + source(name) });
    this.channels = JSON.stringify(channelsOf(redis));
    this.commands = redis as unknown as Scripts['commands'];
  }

  async run<T>(name: (typeof NAMES)[number], request: object): Promise<T> {
    return JSON.parse(await this.commands[key(name)](JSON.stringify(request), this.channels)) as T;
  }
}
