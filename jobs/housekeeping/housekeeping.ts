import { setTimeout as sleep } from 'node:timers/promises';
import { isRedisFull } from '../redis/refusals.js';
import type { Backend } from '../service/backend.js';
import { adoptWaiting } from '../queue/direct-jobs.js';
import { KEYS } from '../records/scripts.js';
import { expireResults } from './expire.js';
import { Reconciler } from './reconcile.js';
import { expireStrayOutputs } from './stray-outputs.js';

const [SHORTEST_ROUND_MS, LONGEST_ROUND_MS, HOUR_MS] = [250, 10_000, 3_600_000];

interface Chore {
  name: string;
  everyMs: number;
  freesMemory?: boolean;
  run(): Promise<void>;
}

async function expireAssets(backend: Backend): Promise<void> {
  const { assets, options } = backend;
  if (!(await assets.hasExpired(options.keepAssetsSeconds))) return;
  for (const list of ['wait', 'prioritized', 'delayed'] as const) await adoptWaiting(backend, list);
  await assets.expire(options.keepAssetsSeconds);
}

/** Runs the chores until `signal` aborts. Every process runs this, and each round of a chore goes to the first that asks. */
export async function keepHouse(backend: Backend, signal: AbortSignal): Promise<void> {
  const { options, redis, log } = backend;
  const shortestKeepMs = 1000 * Math.min(options.keepResultsSeconds, options.keepAssetsSeconds);
  const roundMs = Math.max(SHORTEST_ROUND_MS, Math.min(LONGEST_ROUND_MS, Math.round(shortestKeepMs / 2)));
  const straysMs = Math.max(roundMs, Math.min(HOUR_MS, options.keepResultsSeconds * 500));
  const reconciler = new Reconciler(backend);
  const chores: Chore[] = [
    { name: 'reconcile', everyMs: roundMs, run: () => reconciler.run() },
    { name: 'adopt', everyMs: roundMs, run: () => adoptWaiting(backend) },
    { name: 'webhooks', everyMs: roundMs, run: () => backend.webhooks.queueDue() },
    { name: 'results', everyMs: roundMs, freesMemory: true, run: () => expireResults(backend) },
    { name: 'assets', everyMs: roundMs, run: () => expireAssets(backend) },
    { name: 'strays', everyMs: straysMs, run: () => expireStrayOutputs(backend) },
    { name: 'discover', everyMs: HOUR_MS, run: () => backend.assets.discover() },
  ];
  const report = (chore: string) => (error: unknown) =>
    signal.aborted || log.warn({ err: error, chore }, 'a chore failed');
  const inTurn = async ({ name, everyMs, freesMemory, run }: Chore): Promise<void> => {
    // A turn ends before its holder's next round, or that process would keep it for ever.
    const turn = redis.set(KEYS.turn(name), '', 'PX', Math.round(everyMs * 0.8), 'NX');
    // A full Redis cannot record a turn, but only expiry can make room in it.
    if (await turn.catch((error) => (isRedisFull(error) ? freesMemory : Promise.reject(error)))) await run();
  };

  while (!signal.aborted) {
    for (const chore of chores) if (!signal.aborted) await inTurn(chore).catch(report(chore.name));
    await backend.scratch.sweep().catch(report('scratch'));
    await sleep(roundMs, undefined, { signal }).catch(() => {});
  }
}
