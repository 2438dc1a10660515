// The whole way of a job: HTTP, Redis, the worker, its render process and back.
import fs from 'node:fs';
import path from 'node:path';
import { unzipSync } from 'fflate';
import sharp from 'sharp';
import { Webhook } from 'standardwebhooks';
import t from 'tap';
import { BOX, boxGlb, oneMesh, paint, zip } from '../support/gltf.js';
import { readImage } from '../support/images.js';
import { BALL, ENDLESS, eventually, formOf, mockServer, serve } from '../support/service.js';

const api = await serve(t, { allowHosts: '127.0.0.1', webhookRetrySeconds: 0.05, chunkFrames: 2 });
const SMALL = { width: 24, height: 16 };
const QUERY = '?width=24&height=16';
const green = await paint(2, 2, () => [0, 200, 0])
  .png()
  .toBuffer();
const textured = (uri) =>
  oneMesh(BOX, (builder) => ({ pbrMetallicRoughness: { baseColorTexture: builder.texture(uri), metallicFactor: 0 } }));

/** Keeps the worker busy, at no cost, with a download that ends only on `release`. */
async function occupy(t, job = {}) {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  const server = await mockServer(t, (_, response) => released.then(() => response.end(boxGlb())));
  const id = await api.submit({ ...SMALL, model: `${server.url}/slow.glb`, ...job });
  await api.running(id);
  return { id, release };
}

t.test('every way of sending a model gives the same picture', async (t) => {
  const model = textured('maps/green.png');
  const files = { 'box.gltf': model.gltf('box.bin'), 'box.bin': model.binary, 'maps/green.png': green };
  const embedded = textured(green);
  const {
    status,
    headers,
    bytes: picture,
  } = await api.post(`/v1/render${QUERY}`, embedded.glb(), { 'content-type': 'application/x-www-form-urlencoded' });
  t.has({ status, ...headers }, { status: 200, 'content-type': 'image/png', 'firstlight-outputs': '1' });
  const image = await readImage(picture);
  const [r, g, b, a] = image.pixel(12, 8);
  t.ok(image.width === 24 && g > 2 * r && g > 2 * b && a === 1, 'a green box');

  const record = (await api.get(headers.location)).json;
  t.match(record, {
    state: 'succeeded',
    progress: { fraction: 1 },
    attempts: 1,
    outputs: [{ bytes: picture.length, camera: Object }],
  });
  t.hasProps(record.timings, ['queued', 'fetching', 'loading', 'rendering', 'encoding', 'storing', 'total']);
  t.hasProps(record.stats, ['adapter', 'pipelinesCompiled', 'shadowedLights']);

  const store = async (bytes) => (await api.post('/v1/assets', bytes)).json.id;
  const assets = Object.fromEntries(
    await Promise.all(Object.entries(files).map(async ([name, bytes]) => [name, await store(bytes)])),
  );
  const server = await mockServer(t, ({ url }, response) => response.end(files[url.replace('/models/', '')]));
  const bodies = {
    'a .gltf': embedded.gltf(),
    'a zip': zip(files),
    'a form': formOf({ job: { model: 'box.gltf' }, ...files }),
    'a form that has lost its folders': formOf({ job: { model: '../models/box.gltf' }, ...files }),
    'a form with no job': formOf(files),
    'an asset': { model: await store(embedded.glb()) },
    'assets with names': { model: 'box.gltf', files: assets },
    'a URL': { model: `${server.url}/models/box.gltf` },
    'a job too large for Redis': { model: 'box.gltf', files: assets, $schema: 'x'.repeat(70_000) },
  };
  for (const [name, body] of Object.entries(bodies))
    t.ok(picture.equals((await api.post(`/v1/render${QUERY}`, body)).bytes), name);
});

t.test('a render with an Idempotency-Key is answered again from the first job', async (t) => {
  const send = async () => (await api.post('/v1/render', BALL, { 'idempotency-key': 'once' })).headers;
  const [first, second] = [await send(), await send()];
  t.same([first['idempotent-replayed'], second['idempotent-replayed']], [undefined, 'true']);
  t.equal(second.location, first.location);
});

t.test('a broken model gets a problem, and the next job runs', async (t) => {
  const { status, json } = await api.post('/v1/render', boxGlb().subarray(0, 100));
  t.match({ status, json }, { status: 422, json: { code: 'invalid-model', job: String } });
  t.match(await api.read(json.job), {
    state: 'failed',
    attempts: 1,
    error: { code: 'invalid-model' },
    outputs: { length: 0 },
  });
  t.equal((await api.post('/v1/render', BALL)).status, 200);
});

t.test("a URI inside a model cannot reach the server's files", async (t) => {
  const file = path.join(api.data, 'green.png');
  fs.writeFileSync(file, green);
  for (const uri of [file, `file://${file}`, '../green.png']) {
    const { headers, bytes } = await api.post(`/v1/render${QUERY}`, textured(uri).glb());
    const [r, g] = (await readImage(bytes)).pixel(12, 8);
    t.ok(headers['firstlight-warnings'] && g < 1.2 * r, uri);
  }
  const strict = await api.post(`/v1/render${QUERY}&strict`, textured('lost.png').glb());
  t.match(strict, { status: 422, json: { detail: /lost\.png/ } });
});

t.test('outputs come singly, in ranges and as a zip', async (t) => {
  const { status, json: record } = await api.post('/v1/jobs', { ...BALL, passes: ['depth'] }, { prefer: 'wait=200' });
  t.same([status, record.outputs.map(({ kind }) => kind)], [200, ['color', 'depth']]);
  const { url, name } = record.outputs[1];
  const { bytes, headers } = await api.get(url);
  t.same((await api.get(url, { range: 'bytes=1-3' })).bytes, Buffer.from('PNG'));
  t.equal((await api.get(url, { 'if-none-match': headers.etag })).status, 304);
  t.ok(bytes.equals(unzipSync((await api.get(`/v1/jobs/${record.id}/archive`)).bytes)[name]));
  t.ok(
    bytes.equals(
      unzipSync((await api.post('/v1/render?passes=depth', BALL, { accept: 'application/zip' })).bytes)[name],
    ),
  );
  t.equal((await api.get(`/v1/jobs/${record.id}/outputs/..%2F..%2Ffirstlight.json`)).status, 404);
});

t.test('progress and previews stream, and a cancel from another API process stops the render', async (t) => {
  const other = await serve(t, { workers: 0, data: api.data });
  const id = await api.submit(ENDLESS);
  const seen = [];
  for await (const { event, data } of other.events(id)) {
    seen.push({ event, ...data });
    const preview = seen.find((one) => one.event === 'preview');
    if (!preview || !seen.some((one) => one.progress?.stage === 'rendering') || seen.cancelled) continue;
    t.equal((await sharp((await other.get(preview.url)).bytes).metadata()).format, 'png');
    seen.cancelled = await other.cancel(id);
  }
  t.equal(seen[0].event, 'state');
  t.has(seen.at(-1), { event: 'state', state: 'cancelled' });
  t.equal((await api.run(BALL)).state, 'succeeded');
});

t.test('a job that runs too long fails', async (t) => {
  t.match(await api.run({ ...ENDLESS, timeoutSeconds: 0.3 }), {
    state: 'failed',
    error: { code: 'timeout' },
    attempts: 1,
  });
});

t.test("an owner's newest job replaces the running and the waiting ones, behind a backlog", async (t) => {
  const running = await api.submit({ ...ENDLESS, owner: 'slider' });
  await api.running(running);
  const backlog = await api.submit(ENDLESS);
  const ids = [];
  for (let azimuth = 0; azimuth < 5; azimuth++)
    ids.push(await api.submit({ ...BALL, camera: { azimuth }, owner: 'slider' }));
  await api.cancel(backlog);
  const states = await Promise.all([running, ...ids].map(async (id) => (await api.ended(id)).state));
  t.same(states, [...Array(5).fill('superseded'), 'succeeded']);
});

t.test('higher priority runs first, and the next job is fetched meanwhile', async (t) => {
  const busy = await occupy(t);
  const server = await mockServer(t, (_, response) => response.end(boxGlb()));
  const ids = [];
  for (const priority of [-5, 0, 0]) ids.push(await api.submit({ ...BALL, priority }));
  ids.push(await api.submit({ ...SMALL, model: `${server.url}/next.glb`, priority: 9 }));
  await eventually(() => server.requests.length > 0);
  t.equal((await api.read(ids[3])).state, 'queued');
  busy.release();
  const records = await Promise.all(ids.map(api.ended));
  const order = records.toSorted((a, b) => a.startedAt.localeCompare(b.startedAt)).map(({ id }) => ids.indexOf(id));
  t.same(order, [3, 1, 2, 0]);
  t.equal(server.requests.length, 1, 'and only once');
});

t.test('a webhook is signed, and retried under one id', async (t) => {
  const receiver = await mockServer(t, (_, response) =>
    response.writeHead(receiver.requests.length < 3 ? 500 : 204).end(),
  );
  const record = await api.run({ ...BALL, webhook: `${receiver.url}/hook` });
  await eventually(() => receiver.requests.length === 3);
  const verifier = new Webhook((await api.get('/v1/webhooks/secret')).json.secret);
  for (const { body, headers } of receiver.requests) {
    t.same(verifier.verify(body, headers), { type: 'job.succeeded', timestamp: record.finishedAt, data: record });
  }
  t.equal(new Set(receiver.requests.map(({ headers }) => headers['webhook-id'])).size, 1);
});

t.test('in a batch, a bad item fails alone', async (t) => {
  const receiver = await mockServer(t, (_, response) => response.end());
  const jobs = [
    { model: 'a.glb', camera: { position: [2, 2, 2] } },
    { model: 'a.glb', width: 'wide' },
    { model: 'broken.glb' },
    { model: 'a.glb', camera: { azimuth: 10 } },
  ];
  const batch = { defaults: { ...SMALL, camera: { elevation: 40 } }, jobs, webhook: receiver.url };
  const body = formOf({ batch, 'a.glb': boxGlb(), 'broken.glb': boxGlb().subarray(0, 100) });
  const { json } = await api.post('/v1/batches', body, { prefer: 'wait=200' });
  t.has(json, { state: 'failed', total: 4, counts: { queued: 0, running: 0, succeeded: 2, failed: 2 } });
  t.same(
    json.jobs.map(({ error }) => error?.code),
    [undefined, 'invalid-job', 'invalid-model', undefined],
  );
  t.same((await api.get(`/v1/batches/${json.id}?offset=3&limit=5`)).json.jobs, [json.jobs[3]]);

  const archive = unzipSync((await api.get(json.archive)).bytes);
  t.same(Object.keys(archive), ['0000/image.png', '0003/image.png', 'record.json']);
  const alone = await api.post(`/v1/render${QUERY}&camera.azimuth=10&camera.elevation=40`, boxGlb());
  t.ok(alone.bytes.equals(archive['0003/image.png']), 'defaults merge field by field');
  await eventually(() => receiver.requests.length > 0);
  t.match(JSON.parse(receiver.requests[0].body), { type: 'batch.failed', data: { id: json.id } });
});

t.test('cancelling a batch ends what has not ended', async (t) => {
  const { json } = await api.post('/v1/batches', { jobs: [BALL, ENDLESS, BALL] });
  await api.running(json.jobs[1].id);
  const cancelled = (await api.delete(`/v1/batches/${json.id}`)).json;
  t.match(cancelled, { state: 'cancelled', counts: { succeeded: 1, cancelled: 2 }, finishedAt: String });
  t.match((await api.post('/v1/batches', { jobs: [{}, 7] })).json, { state: 'failed', counts: { failed: 2 } });
});

t.test('a sequence in chunks equals its frames alone', async (t) => {
  const objects = [{ shape: 'box', traits: [{ type: 'spin', degreesPerSecond: 200 }] }];
  const job = { ...SMALL, objects, camera: { position: [2, 2, 2], target: [0, 0, 0] } };
  const record = await api.run({ ...job, frames: { start: 3, end: 7, fps: 10 } });
  t.same(
    record.outputs.map(({ frame }) => frame),
    [3, 4, 5, 6, 7],
  );
  t.has(record.progress, { framesDone: 5, frameCount: 5 });
  const alone = await api.run({ ...job, frames: { start: 6, end: 6, fps: 10 } });
  t.ok((await api.output(alone)).equals(await api.output(record, 3)));
  t.notOk((await api.output(alone)).equals(await api.output(record, 2)));

  const film = await api.run({ ...job, format: 'webp', frames: { end: 4, fps: 10 } });
  t.same(
    film.outputs.map(({ name }) => name),
    ['image.webp'],
  );
  t.has(await sharp(await api.output(film)).metadata(), { pages: 5, delay: [100, 100, 100, 100, 100] });
  await eventually(
    () => fs.readdirSync(path.join(api.data, 'outputs', film.id)).filter((name) => name[0] !== '.').length === 1,
  );
});

t.test('readiness and metrics', async (t) => {
  t.same((await api.get('/readyz')).json, { status: 'ok', workers: 1 });
  const metrics = String((await api.get('/metrics')).bytes);
  const value = (name) =>
    Number(
      metrics
        .split('\n')
        .find((line) => line.startsWith(`${name} `))
        .split(' ')[1],
    );
  const { jobs } = (await api.get('/v1/jobs?state=succeeded&limit=1000')).json;
  t.equal(value('firstlight_jobs_finished_total{state="succeeded"}'), jobs.length);
  t.equal(value('firstlight_stage_seconds_bucket{stage="total",le="+Inf"}'), jobs.length);
  const seconds = jobs.reduce((sum, { timings }) => sum + timings.total / 1000, 0);
  t.ok(Math.abs(value('firstlight_stage_seconds_sum{stage="total"}') - seconds) < 1e-3);
});
