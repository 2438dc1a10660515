// node test/bench/random-kills.js [JOBS] [SEED]
// Sends jobs to a service while its API, workers, render processes and Redis are killed at random. It fails unless
// every job that was accepted succeeds with all of its files.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { redisPid, site } from '../support/mishaps.js';
import { BALL } from '../support/service.js';

const [count = 300, firstSeed = 1] = process.argv.slice(2).map(Number);
const JOBS_PER_KILL = 10;
const FRAMES = 5;

let seed = firstSeed;
/** The minimal standard generator of Park and Miller. */
const below = (limit) => (seed = (seed * 48271) % 2147483647) % limit;

const teardown = [];
const { data, start } = site({ teardown: (step) => teardown.push(step) });
const flags = ['--chunk-frames', '2', '--max-attempts', '100'];
const startApi = () => start('serve', '--workers', '0');
const startWorker = () => start('worker', ...flags);

/** The process may have died with its parent already. */
function killIfAlive(pid) {
  try {
    process.kill(pid, 'SIGKILL');
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}

try {
  let [api, worker] = [await startApi(), await startWorker()];
  const kills = [
    async () => (api = await api.kill('SIGKILL').then(startApi)),
    async () => (worker = await worker.kill('SIGKILL').then(startWorker)),
    // Only the first render process of a worker is in its log, so the worker is then replaced.
    async () => {
      killIfAlive(Number(/"renderPid":(\d+)/.exec(worker.printed.stdout)[1]));
      await sleep(below(3000));
      worker = await worker.kill('SIGTERM').then(startWorker);
    },
    async () => killIfAlive(redisPid(data)),
  ];

  const accepted = new Map();
  let killed = 0;
  while (accepted.size < count) {
    for (let i = 0; i < JOBS_PER_KILL; i++) {
      const isSequence = below(4) === 0;
      const { status, json } = await api.post('/v1/jobs', { ...BALL, ...(isSequence && { turntable: FRAMES }) });
      assert.ok(status === 202 || status === 503, `a job got ${status}`);
      if (status === 202) accepted.set(json.id, isSequence ? FRAMES : 1);
    }
    await sleep(below(500));
    await kills[below(kills.length)]();
    killed++;
  }

  for (const [id, files] of accepted) {
    const record = await api.ended(id);
    assert.deepEqual([record.state, record.outputs.length], ['succeeded', files], JSON.stringify(record));
    for (const [place, { bytes }] of record.outputs.entries())
      assert.equal((await api.output(record, place)).length, bytes);
  }
  console.log(`All ${accepted.size} accepted jobs succeeded under ${killed} kills.`);
} finally {
  for (const step of teardown) await step();
}
