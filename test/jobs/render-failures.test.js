// Things that go wrong under one running service.
import fs from 'node:fs';
import path from 'node:path';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import t from 'tap';
import { isRunning, mishap, redisPid, TRAITS } from '../support/mishaps.js';
import { BALL, eventually, redisSocket, serve } from '../support/service.js';

const api = await serve(t, { traitsFolder: TRAITS, maxAttempts: 2 });
const picture = await api.output(await api.run(BALL));
const stillRenders = async (t) =>
  t.ok(picture.equals(await api.output(await api.run(BALL))), 'the next job has the same pixels as ever');

t.test('kill -9 of the render process costs one try, and no finished frame', async (t) => {
  const { job, reached } = mishap(t, 'block', { once: true, from: 0.35 });
  const id = await api.submit({ ...job, time: undefined, frames: { end: 5, fps: 10 } });
  const pid = await reached();
  const before = await eventually(async () => {
    const record = await api.read(id);
    return record.progress.framesDone >= 3 && record;
  });
  t.same(
    before.outputs.map(({ frame }) => frame),
    [0, 1, 2],
  );
  const writtenAt = () => fs.statSync(path.join(api.data, 'outputs', id, before.outputs[0].name)).mtimeMs;
  const firstWrittenAt = writtenAt();
  process.kill(pid, 'SIGKILL');
  t.match(await api.ended(id), { state: 'succeeded', attempts: 2, outputs: { length: 6 } });
  t.equal(writtenAt(), firstWrittenAt);
});

t.test('a scene that crashes the renderer is given up, with the cause', async (t) => {
  const { job, pids } = mishap(t, 'segfault');
  const { status, json } = await api.post('/v1/render', job);
  t.match({ status, json }, { status: 500, json: { code: 'render-crashed', detail: /SIGSEGV.*tried 2 times/ } });
  t.equal(pids().length, 2);
  t.match(await api.run(mishap(t, 'throw').job), { state: 'failed', error: { message: /the trait tripped/ } });
  await stillRenders(t);
});

t.test('a lost device is replaced', async (t) => {
  const { job, pids } = mishap(t, 'loseDevice', { once: true });
  const record = await api.run(job);
  t.has(record, { state: 'succeeded', attempts: 2 });
  await eventually(() => !isRunning(pids()[0]));
  t.ok((await api.output(record)).equals(await api.output(await api.run(job))), 'and nothing blank is delivered');
});

t.test('a job that ignores the stop flag is ended by force', async (t) => {
  const cancelled = mishap(t, 'block');
  const id = await api.submit(cancelled.job);
  const pid = await cancelled.reached();
  await api.cancel(id);
  await eventually(() => !isRunning(pid));
  t.match(await api.run({ ...mishap(t, 'block').job, timeoutSeconds: 0.5 }), {
    state: 'failed',
    error: { code: 'timeout' },
  });
  await stillRenders(t);
});

t.test('kill -9 of Redis loses no job, and no client that waits', async (t) => {
  const { job, reached, release } = mishap(t, 'block');
  const waiting = api.post('/v1/render', job);
  await reached();
  const queued = await api.submit(BALL);
  const pid = redisPid(api.data);
  process.kill(pid, 'SIGKILL');
  release();
  t.equal((await waiting).status, 200);
  t.equal((await api.ended(queued)).state, 'succeeded');
  t.not(redisPid(api.data), pid);
});

t.test('a record whose entry is missing from the queue is queued again', async (t) => {
  const { job, reached, release } = mishap(t, 'block');
  await api.submit(job);
  await reached();
  const id = await api.submit(BALL);
  const connection = new Redis(redisSocket(api.data), { maxRetriesPerRequest: null });
  const queue = new Queue('render', { connection });
  t.equal(await queue.remove(id), 1);
  await queue.close().then(() => connection.disconnect());
  release();
  t.equal((await api.ended(id)).state, 'succeeded');
});
