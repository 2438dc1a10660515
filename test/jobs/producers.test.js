// Jobs that come straight through BullMQ.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { Queue, QueueEvents } from 'bullmq';
import { Redis } from 'ioredis';
import t from 'tap';
import { runCommand } from '../support/command.js';
import { boxGlb } from '../support/gltf.js';
import { readImage } from '../support/images.js';
import { scratchFolder } from '../support/scratch.js';
import { BALL, ENDLESS, redisSocket, serve } from '../support/service.js';

const api = await serve(t, { chunkFrames: 2 });
const connection = new Redis(redisSocket(api.data), { maxRetriesPerRequest: null });
const queue = new Queue('render', { connection });
const events = new QueueEvents('render', { connection });
await events.waitUntilReady();
t.teardown(() => Promise.all([queue.close(), events.close()]).then(() => connection.disconnect()));

t.test('the example renders a model', async (t) => {
  const cwd = scratchFolder(t, { 'box.glb': boxGlb() });
  const bin = fileURLToPath(new URL('../../examples/bullmq-producer.js', import.meta.url));
  t.has(await runCommand(['box.glb', 'box.png', redisSocket(api.data), api.data], { bin, cwd }), {
    code: 0,
    stderr: '',
  });
  const [red, green, , alpha] = (await readImage(fs.readFileSync(path.join(cwd, 'box.png')))).pixel(256, 256);
  t.ok(red > green && alpha === 1);
});

t.test("a producer's job has a record under its own id", async (t) => {
  const job = await queue.add('any name', { ...BALL, turntable: 3 }, { jobId: '../odd id/é' });
  const result = await job.waitUntilFinished(events);
  const record = await api.read(encodeURIComponent(job.id));
  t.match(record, { id: job.id, state: 'succeeded', outputs: { length: 3 } });
  t.ok((await api.output(record, 2)).equals(fs.readFileSync(path.join(api.data, result.outputs[2].key))));

  await job.remove();
  const again = await queue.add('any name', { ...BALL, width: 8 }, { jobId: job.id });
  t.has((await again.waitUntilFinished(events)).outputs, [{ width: 8 }], 'an id that is used again is a new job');
});

t.test('a bad one fails once, in BullMQ and in its record', async (t) => {
  const file = path.join(api.data, 'private.glb');
  fs.writeFileSync(file, boxGlb());
  for (const [data, code] of [
    [{ ...BALL, widht: 3 }, 'invalid-job'],
    ['text', 'invalid-job'],
    [{ model: file }, 'missing-file'],
  ]) {
    const job = await queue.add('render', data, { attempts: 5 });
    await t.rejects(job.waitUntilFinished(events), { message: new RegExp(`^${code}: `) });
    t.match(await api.read(job.id), { state: 'failed', error: { code } });
    t.equal((await queue.getJob(job.id)).attemptsMade, 1);
  }
});

t.test("BullMQ's retry renders again", async (t) => {
  const model = boxGlb([0, 1, 0]);
  const job = await queue.add('render', {
    width: 8,
    height: 8,
    model: `asset:${createHash('sha256').update(model).digest('hex')}`,
  });
  await t.rejects(job.waitUntilFinished(events), { message: /^missing-file/ });
  await job.retry();
  await t.rejects(job.waitUntilFinished(events), { message: /^missing-file/ }, 'it may fail again');

  await api.post('/v1/assets', model);
  await job.retry();
  t.has(await api.ended(job.id), { state: 'succeeded', error: null }, 'the old error is gone at once');
  const first = await job.waitUntilFinished(events);
  await job.retry('completed', { resetAttemptsMade: true, resetAttemptsStarted: true });
  const second = await job.waitUntilFinished(events);
  await job.retry('completed', { resetAttemptsMade: true });
  const third = await job.waitUntilFinished(events);
  t.same(
    [first, second, third].map(({ outputs }) => fs.existsSync(path.join(api.data, outputs[0].key))),
    [false, false, true],
    'each run has its own outputs, also when the count of attempts is reset',
  );
});

t.test('owner, cancel and priority hold for them too', async (t) => {
  const old = await queue.add('render', { ...ENDLESS, owner: 'slider' });
  await api.running(old.id);
  const newer = await queue.add('render', { ...ENDLESS, owner: 'slider' });
  await t.rejects(old.waitUntilFinished(events), { message: 'superseded' });
  await api.running(newer.id);

  const low = await queue.add('render', { ...BALL, priority: -1 });
  t.equal((await api.read(low.id)).state, 'queued');
  const usual = await api.submit(BALL);
  await api.cancel(newer.id);
  await t.rejects(newer.waitUntilFinished(events), { message: 'cancelled' });
  t.ok((await api.ended(usual)).startedAt < (await api.ended(low.id)).startedAt);
});
