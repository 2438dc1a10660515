// One job may not take all of a worker's memory or time.
import t from 'tap';
import { LocalRenderer } from '#jobs/local/local-renderer.js';
import { parseJob } from '#renderer/validate/parse-job.js';
import { mishap, TRAITS } from '../support/mishaps.js';
import { BALL, serve } from '../support/service.js';

const settings = { traitsFolder: TRAITS, maxMemoryBytes: 900e6 };
const api = await serve(t, { ...settings, chunkFrames: 2, maxAttempts: 1 });
const OVER = { code: 'limit-exceeded', message: /over the memoryBytes limit of 900000000/ };

t.test('past the memory ceiling, that job alone fails', async (t) => {
  const batch = { jobs: [BALL, mishap(t, 'hoard').job, BALL] };
  const { jobs } = (await api.post('/v1/batches', batch, { prefer: 'wait=200' })).json;
  t.match(jobs, [{ state: 'succeeded' }, { state: 'failed', error: OVER, attempts: 1 }, { state: 'succeeded' }]);
});

t.test('a job is not blamed for memory that earlier jobs left behind', async (t) => {
  const { job, pids } = mishap(t, 'leak');
  for (let run = 0; run < 3; run++) t.has(await api.run(job), { state: 'succeeded', attempts: 1 });
  t.ok(pids().length > 1, 'the process was replaced');
});

t.test('with no queue, the jobs that wait in the same process are spared too', async (t) => {
  const renderer = new LocalRenderer(settings);
  t.teardown(() => renderer.close());
  const names = [];
  const jobs = await Promise.all([BALL, mishap(t, 'hoard').job, BALL].map((job) => parseJob(job, settings)));
  const results = jobs.map((job) => renderer.render(job, { output: ({ name }) => void names.push(name) }));
  t.match(await Promise.allSettled(results), [{ status: 'fulfilled' }, { reason: OVER }, { status: 'fulfilled' }]);
  t.equal(names.length, 2);
});

t.test('the process that inspects models has the same ceiling', async (t) => {
  const tight = await serve(t, { workers: 0, maxMemoryBytes: 1e6 });
  const obj = Buffer.from(`v 0 0 0\nv 1 0 0\nv 0 1 0\n${'f 1 2 3\n'.repeat(1e6)}`);
  t.match((await tight.post('/v1/inspect', obj)).json, { code: 'limit-exceeded', detail: /memoryBytes limit/ });
});

t.test('quick jobs and short sequences do not wait behind every chunk of a long one', async (t) => {
  const { job, reached, release } = mishap(t, 'block');
  const long = await api.submit({ ...job, time: undefined, frames: { end: 39, fps: 10 } });
  await reached();
  const low = await api.submit({ ...BALL, priority: -1 });
  const quick = [await api.submit(BALL), await api.submit(BALL), await api.submit({ ...BALL, turntable: 4 })];
  release();
  const [sequence, last, ...records] = await Promise.all([long, low, ...quick].map(api.ended));
  t.match(sequence, { state: 'succeeded', outputs: { length: 40 } });
  for (const { finishedAt } of records) t.ok(finishedAt < sequence.finishedAt);
  t.ok(records[0].finishedAt < records[1].finishedAt, 'they keep their own order');
  t.ok(last.startedAt >= sequence.finishedAt, 'a lower priority still waits');
});

t.test('nor does a sequence wait behind every job that came after it', async (t) => {
  const { job, reached, release } = mishap(t, 'block', { once: true });
  await api.submit(job);
  await reached();
  const sequence = await api.submit({ ...BALL, turntable: 4 });
  const { id } = (await api.post('/v1/batches', { jobs: Array(40).fill(BALL) })).json;
  release();
  const batch = (await api.get(`/v1/batches/${id}`, { prefer: 'wait=200' })).json;
  t.ok((await api.ended(sequence)).finishedAt < batch.finishedAt);
});
