// Several machines, S3, expiry and formats.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import S3rver from 's3rver';
import t from 'tap';
import { resolveSettings } from '#server/settings.js';
import { startWorker } from '#server/start.js';
import { boxGlb } from '../support/gltf.js';
import { readImage } from '../support/images.js';
import { filesUnder, scratchFolder } from '../support/scratch.js';
import { BALL, eventually, redisSocket, serve } from '../support/service.js';

// With keys given, the SDK looks for none elsewhere.
Object.assign(process.env, {
  AWS_ACCESS_KEY_ID: 'S3RVER',
  AWS_SECRET_ACCESS_KEY: 'S3RVER',
  AWS_EC2_METADATA_DISABLED: 'true',
});
delete process.env.AWS_PROFILE;

const isGone = (api, route) => eventually(async () => (await api.get(route)).status === 404, `${route} expires`);

t.test('an API and a worker that share only Redis and S3', async (t) => {
  const directory = scratchFolder(t);
  const s3 = new S3rver({
    address: '127.0.0.1',
    port: 0,
    silent: true,
    directory,
    configureBuckets: [{ name: 'renders' }],
  });
  const { port } = await s3.run();
  t.teardown(() => s3.close());
  const shared = { storage: 's3://renders/site a', s3Endpoint: `http://127.0.0.1:${port}` };
  const api = await serve(t, { ...shared, workers: 0 });
  const id = (await api.post('/v1/jobs?width=24&height=16&turntable=3&format=webp', boxGlb())).json.id;

  const elsewhere = { ...shared, redis: `unix://${redisSocket(api.data)}`, logLevel: 'silent', chunkFrames: 2 };
  const worker = await startWorker(resolveSettings({ ...elsewhere, data: scratchFolder(t) }, {}));
  const record = await api.ended(id);
  const [red, green] = (await readImage(await api.output(record))).pixel(12, 8);
  t.ok(red > green, 'a red box');
  t.same((await api.get(record.outputs[0].url, { range: 'bytes=0-3' })).bytes, Buffer.from('RIFF'));
  t.notOk(fs.existsSync(path.join(api.data, 'assets')), "nothing is kept in the API's folder");
  await worker.close();
  t.equal((await api.get('/readyz')).status, 503);

  await serve(t, { ...elsewhere, workers: 0, keepResultsSeconds: 0.5, keepAssetsSeconds: 0.5 });
  await isGone(api, `/v1/jobs/${id}`);
  const objects = () => filesUnder(directory).filter((name) => name.endsWith('_object'));
  await eventually(() => objects().length === 1);
  t.match(objects(), [/site a.firstlight\.json/]);
  await t.rejects(serve(t, { ...shared, storage: 's3://missing', workers: 0 }), {
    name: 'StartError',
    message: /s3:\/\/missing/,
  });
});

t.test('assets expire, but never from under a job', async (t) => {
  const api = await serve(t, { workers: 0, keepAssetsSeconds: 0.5, keepResultsSeconds: 0.5 });
  const connection = new Redis(redisSocket(api.data), { maxRetriesPerRequest: null });
  const queue = new Queue('render', { connection });
  t.teardown(() => queue.close().then(() => connection.disconnect()));
  const store = async (color) => (await api.post('/v1/assets', boxGlb(color))).json.id;
  const isStored = (id) => fs.existsSync(path.join(api.data, 'assets', id.slice('asset:'.length)));

  const named = await store([1, 0, 0]);
  const id = await api.submit({ model: named });
  const namedByProducer = await store([0, 1, 0]);
  const delayed = await queue.add('render', { model: namedByProducer }, { delay: 3_600_000 });
  const batch = (await api.post('/v1/batches', { jobs: [{}, BALL] })).json;
  const unused = await store([0, 0, 1]);
  await eventually(() => !isStored(unused));
  t.same([named, namedByProducer].map(isStored), [true, true]);
  t.match((await api.post('/v1/jobs', { model: unused })).json, { code: 'missing-file', detail: /expired/ });
  t.equal((await api.post('/v1/jobs', boxGlb([0, 0, 1]))).status, 202, 'it can be uploaded again at once');

  await api.cancel(id);
  await isGone(api, `/v1/jobs/${id}`);
  await eventually(() => !isStored(named));
  t.equal((await api.read(batch.jobs[0].id)).state, 'failed', 'a job lasts as long as its batch');
  await api.delete(`/v1/batches/${batch.id}`);
  await isGone(api, `/v1/batches/${batch.id}`);
  t.same(await connection.keys(`*${batch.jobs[0].id}*`), []);

  await delayed.remove();
  await eventually(() => !isStored(namedByProducer), 'a job that its producer removed lets go of its assets');
});

t.test('outputs whose records are gone expire, and no others', async (t) => {
  const lost = randomUUID();
  const data = scratchFolder(t, { [`outputs/${lost}/image.png`]: 'x', 'outputs/mine/notes.txt': 'x' });
  const api = await serve(t, { data, workers: 0, keepResultsSeconds: 0.5 });
  const connection = new Redis(redisSocket(data), { maxRetriesPerRequest: null });
  const queue = new Queue('render', { connection });
  t.teardown(() => queue.close().then(() => connection.disconnect()));
  await api.read((await queue.add('render', BALL)).id);
  const live = [await api.submit(BALL), JSON.parse(await connection.hget('firstlight:job:1', 'folder'))];
  const later = randomUUID();
  for (const folder of [...live, later]) fs.mkdirSync(path.join(data, 'outputs', folder));

  await eventually(() => [lost, later].every((folder) => !fs.existsSync(path.join(data, 'outputs', folder))));
  t.same(fs.readdirSync(path.join(data, 'outputs')).sort(), [...live, 'mine'].sort());
});

t.test('data of another format is refused', async (t) => {
  const data = scratchFolder(t, { 'firstlight.json': { format: 99 } });
  await t.rejects(serve(t, { data, workers: 0 }), { name: 'StartError', message: /format 99/ });

  const api = await serve(t, { workers: 0 });
  const redis = new Redis(redisSocket(api.data));
  await redis.set('firstlight:format', 99).finally(() => redis.disconnect());
  await t.rejects(serve(t, { data: api.data, workers: 0 }), { name: 'StartError', message: /format 99/ });
});

t.test('a private Redis serves a deep folder, is shared, and stops with its last user', async (t) => {
  const data = path.join(scratchFolder(t), 'a folder with a long name '.repeat(5));
  const [first, second] = await Promise.all([serve(t, { data, workers: 0 }), serve(t, { data, workers: 0 })]);
  const id = await first.submit(BALL);
  await t.rejects(serve(t, { data, workers: 0, port: new URL(first.url).port }), {
    name: 'StartError',
    message: /in use/,
  });
  await first.close();
  t.equal((await second.read(id)).state, 'queued');
  await second.close();
  t.notOk(fs.existsSync(path.join(data, 'redis', 'redis.pid')));
  const third = await serve(t, { data, workers: 0 });
  t.equal((await third.read(id)).state, 'queued');
  await third.close();
});
