// What the API does before any worker is involved.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import Ajv from 'ajv';
import t from 'tap';
import { boxGlb } from '../support/gltf.js';
import { BALL, clientOf, eventually, formOf, serve } from '../support/service.js';

const api = await serve(t, { workers: 0, maxFileBytes: 100_000, maxJobBytes: 20_000, maxBatchSize: 3, maxFiles: 2 });

function isProblem(t, { status, headers, json }, wantedStatus, fields) {
  t.match(
    { status, type: headers['content-type'], ...json },
    { type: 'about:blank', status: wantedStatus, ...fields },
    fields.code,
  );
  t.match(headers['content-type'], 'application/problem+json');
  t.equal(status, wantedStatus);
}

t.test('a job is queued, read, listed and cancelled', async (t) => {
  const { status, headers, json } = await api.post('/v1/jobs', BALL);
  t.equal(status, 202);
  t.equal(headers.location, `/v1/jobs/${json.id}`);
  t.hasStrict(json, {
    state: 'queued',
    progress: { stage: 'queued', fraction: 0 },
    outputs: [],
    warnings: [],
    error: null,
  });
  const others = [await api.submit(BALL), await api.submit(BALL)];

  const first = (await api.get('/v1/jobs?limit=2')).json;
  await api.submit(BALL);
  const second = (await api.get(first.next)).json;
  t.same(
    [...first.jobs, ...second.jobs].map(({ id }) => id),
    [others[1], others[0], json.id],
    'a new job does not shift the pages',
  );
  t.equal(second.next, null);

  const waiting = api.ended(json.id);
  const cancelled = await api.cancel(json.id);
  t.equal(cancelled.state, 'cancelled');
  t.same(await waiting, cancelled);
  t.same(await api.cancel(json.id), cancelled, 'a final record never changes');
  t.same((await api.get('/v1/jobs?state=cancelled')).json.jobs, [cancelled]);
  t.equal((await api.get(`/v1/jobs/${others[0]}`, { prefer: 'wait=0.05' })).json.state, 'queued');
});

t.test('a bad job is refused with its cause and place', async (t) => {
  const refuses = async (body, status, fields, query = '') =>
    isProblem(t, await api.post(`/v1/render${query}`, body), status, fields);
  await refuses({ ...BALL, widht: 5 }, 400, { code: 'invalid-job', pointer: '/widht', detail: /Did you mean "width"/ });
  await refuses(BALL, 400, { code: 'invalid-job', pointer: '/camera/azimuth' }, '?camera.azimuth=left');
  await refuses('{"model": ', 400, { code: 'invalid-json', detail: /line 1/ });
  await refuses('', 400, { code: 'invalid-request', detail: /empty/ });
  await refuses(formOf({ 'a.glb': boxGlb(), widht: 5 }), 400, { code: 'invalid-job', pointer: '/widht' });
  await refuses('solid cube', 415, { code: 'unsupported-format', detail: /STL/ });
  await refuses({ ...BALL, materials: { m: { roughness: '1 +' } } }, 400, { pointer: '/materials/m/roughness' });
  await refuses({ model: `asset:${'0'.repeat(64)}` }, 422, { code: 'missing-file', pointer: '/model' });
  await refuses(formOf({ job: { model: 'chiar.glb' }, 'chair.glb': boxGlb() }), 422, {
    detail: /Did you mean "chair.glb"/,
  });
  const cut = await api.post('/v1/jobs', '--b\r\nContent-Disposition: form-data; name="job"\r\n\r\n{', {
    'content-type': 'multipart/form-data; boundary=b',
  });
  isProblem(t, cut, 400, { code: 'invalid-request' });
  isProblem(t, await api.get('/v1/jobs?limit=0'), 400, { code: 'invalid-request' });
  for (const route of [
    '/v1/jobs/x',
    '/v1/jobs/meta',
    '/v1/jobs/prioritized',
    '/v1/batches/x',
    '/v1/assets/x',
    '/nowhere',
  ]) {
    isProblem(t, await api.get(route), 404, { code: 'not-found' });
  }
});

t.test('a common slip is told its remedy', async (t) => {
  const refuses = async (body, status, fields, headers) =>
    isProblem(t, await api.post('/v1/jobs', body, headers), status, fields);
  const asCurlData = boxGlb().filter((byte) => ![0, 10, 13].includes(byte));
  await refuses(asCurlData, 400, { code: 'invalid-request', detail: /--data-binary/ });
  await refuses(boxGlb(), 415, { code: 'unsupported-format', detail: /zstd/ }, { 'content-encoding': 'zstd' });
  const two = () => formOf({ 'a.glb': boxGlb(), 'b.glb': boxGlb() });
  await refuses(two(), 400, { code: 'invalid-job', pointer: '/model', detail: /2 models/ });
  t.equal((await api.post('/v1/jobs?model=b.glb', two())).status, 202);
  const alike = { objects: [{ model: 'old/a.glb' }, { model: 'new/a.glb' }] };
  await refuses(formOf({ job: alike, 'a.glb': boxGlb() }), 422, { code: 'missing-file' });

  const wrongMethod = await api.get('/v1/render');
  isProblem(t, wrongMethod, 405, { code: 'method-not-allowed' });
  t.equal(wrongMethod.headers.allow, 'POST');
  isProblem(t, await api.get('/v1/jobs?state=done'), 400, { code: 'invalid-request', detail: /"state".*succeeded/ });
});

t.test('no job field can name a file of the server or a private address', async (t) => {
  const file = path.join(api.data, 'private.glb');
  fs.writeFileSync(file, boxGlb());
  for (const name of [file, `file://${file}`, path.relative('.', file), 'private.glb', 'asset:../private.glb']) {
    isProblem(t, await api.post('/v1/jobs', { model: name }), 422, { code: 'missing-file', pointer: '/model' });
    isProblem(t, await api.post('/v1/jobs', { model: 'a', files: { a: name } }), 422, {
      code: 'missing-file',
      pointer: '/files/a',
    });
  }
  const own = api.url.replace('http:', 'https:');
  isProblem(t, await api.post('/v1/jobs', { model: `${own}/a.glb` }), 422, {
    code: 'address-refused',
    pointer: '/model',
  });
  isProblem(t, await api.post('/v1/jobs', { ...BALL, webhook: own }), 422, {
    code: 'address-refused',
    pointer: '/webhook',
  });
});

t.test('each limit is named', async (t) => {
  const large = Buffer.concat([boxGlb(), Buffer.alloc(3_000_000)]);
  const over = (name) => ({ code: 'limit-exceeded', detail: new RegExp(`${name} limit`) });
  isProblem(t, await api.post('/v1/render', large), 413, over('fileBytes'));
  isProblem(t, await api.post('/v1/render', Readable.from([large])), 413, over('fileBytes'));
  isProblem(t, await api.post('/v1/render', gzipSync(large), { 'content-encoding': 'gzip' }), 413, over('fileBytes'));
  isProblem(t, await api.post('/v1/render', formOf({ 'a.glb': large })), 413, over('fileBytes'));
  isProblem(t, await api.post('/v1/assets', large), 413, over('fileBytes'));
  isProblem(t, await api.post('/v1/render', `{"model": "${'x'.repeat(30_000)}"}`), 413, over('jobBytes'));
  isProblem(t, await api.post('/v1/render', formOf({ a: boxGlb(), b: boxGlb(), c: boxGlb() })), 422, over('files'));
  isProblem(t, await api.post('/v1/render', { ...BALL, width: 100_000 }), 422, over('pictureSize'));
  isProblem(t, await api.post('/v1/render', { ...BALL, turntable: 1e6 }), 422, over('frames'));
  isProblem(t, await api.post('/v1/render', `{"a": ${'['.repeat(600)}`), 422, over('nesting'));
  isProblem(t, await api.post('/v1/batches', { jobs: [BALL, BALL, BALL, BALL] }), 422, over('batchSize'));
  await eventually(() => fs.readdirSync(path.join(api.data, '.scratch')).length === 0);
});

t.test('assets are stored by content', async (t) => {
  const id = `asset:${createHash('sha256').update('some bytes').digest('hex')}`;
  t.equal((await api.get(`/v1/assets/${id}`)).status, 404);
  for (const type of ['text/plain', 'application/json', 'nonsense']) {
    t.has(
      await api.post('/v1/assets', 'some bytes', { 'content-type': type }),
      { status: 201, json: { id, bytes: 10 } },
      type,
    );
  }
  t.equal((await api.post('/v1/assets', formOf({ 'a.txt': Buffer.from('some bytes') }))).json.id, id);
  t.same((await api.get(`/v1/assets/${id}`)).json, { id, bytes: 10 });
});

t.test('an Idempotency-Key makes one job, however many requests race', async (t) => {
  const send = (job) => api.post('/v1/jobs', job, { 'idempotency-key': 'order 17' });
  const answers = await Promise.all([1, 2, 3, 4].map(() => send(boxGlb())));
  t.equal(new Set(answers.map(({ json }) => json.id)).size, 1);
  t.equal(answers.filter(({ headers }) => headers['idempotent-replayed']).length, 3);
  isProblem(t, await send(BALL), 422, { code: 'idempotency-key-reused' });
});

t.test('a client that leaves /v1/render cancels its job', async (t) => {
  const leave = new AbortController();
  const request = api.post('/v1/render', { ...BALL, owner: 'leaver' }, {}, leave.signal);
  const { id } = await eventually(async () =>
    (await api.get('/v1/jobs')).json.jobs.find(({ owner }) => owner === 'leaver'),
  );
  leave.abort();
  await t.rejects(request);
  t.equal((await api.ended(id)).state, 'cancelled');
});

t.test('a full queue answers 429, except to a job that replaces a waiting one', async (t) => {
  const small = await serve(t, { workers: 0, maxQueuedJobs: 2 });
  const [plain, owned] = [await small.submit(BALL), await small.submit({ ...BALL, owner: 'slider' })];
  const refused = await small.post('/v1/jobs', BALL);
  isProblem(t, refused, 429, { code: 'queue-full' });
  t.ok(Number(refused.headers['retry-after']) > 0);
  const newer = await small.submit({ ...BALL, owner: 'slider' });
  t.has(await small.read(owned), { state: 'superseded', supersededBy: newer });
  await small.cancel(plain);
  t.equal((await small.post('/v1/batches', { jobs: [BALL, BALL] })).status, 429, 'a batch fits whole or not at all');
  t.match(String((await small.get('/metrics')).bytes), /^firstlight_queue_depth 1$/m);
});

t.test('beyond loopback a token is needed', async (t) => {
  await t.rejects(serve(t, { host: '0.0.0.0', workers: 0, data: api.data }), {
    name: 'SettingsError',
    message: /--token/,
  });
  const guarded = await serve(t, { workers: 0, token: 'sesame', data: api.data });
  t.equal((await guarded.get('/v1/jobs')).status, 200);
  for (const authorization of ['', 'Bearer sesam', 'Bearer sesame2', 'Basic sesame']) {
    isProblem(t, await clientOf(guarded.url, { authorization }).post('/v1/jobs', BALL), 401, { code: 'unauthorized' });
  }
  const stranger = clientOf(guarded.url);
  for (const route of ['/metrics', '/v1/jobs', '/v1/traits', '/v1/webhooks/secret'])
    t.equal((await stranger.get(route)).status, 401, route);
  for (const route of ['/', '/docs', '/healthz', '/openapi.json'])
    t.equal((await stranger.get(route)).status, 200, route);
});

t.test("with no token, other sites' pages are kept out", async (t) => {
  isProblem(t, await api.post('/v1/jobs', BALL, { origin: 'https://other.example' }), 403, { code: 'forbidden' });
  t.equal((await api.get('/v1/jobs', { origin: api.url })).status, 200);
  const [response] = await once(http.get(`${api.url}/v1/jobs`, { headers: { host: 'rebound.example' } }), 'response');
  t.equal(response.resume().statusCode, 403);
});

t.test('alive, but not ready without a worker', async (t) => {
  t.equal((await api.get('/healthz')).status, 200);
  isProblem(t, await api.get('/readyz'), 503, { code: 'not-ready', detail: /worker/ });
});

t.test('the API describes itself', async (t) => {
  const { paths } = (await api.get('/openapi.json')).json;
  t.ok(paths['/v1/render'].post.parameters.some(({ name }) => name === 'camera.azimuth'));
  t.same(Object.keys(paths['/v1/jobs'].post.requestBody.content), [
    'application/octet-stream',
    'application/json',
    'multipart/form-data',
  ]);
  const ajv = new Ajv({ strict: false });
  const isJob = ajv.compile((await api.get('/v1/schema/job.json')).json);
  t.same([isJob(BALL), isJob({ ...BALL, width: 'wide' })], [true, false]);

  const page = String((await api.get('/docs')).bytes);
  const manual = fs.readFileSync(new URL('../../docs/http-api.md', import.meta.url), 'utf8');
  t.same(
    Object.keys(paths).filter((route) => !page.includes(route)),
    [],
    '/docs has every route',
  );
  t.same(
    Object.keys(paths).filter((route) => !manual.includes(route.replace(/\{(\w+)\}/g, ':$1'))),
    [],
    'so has the manual',
  );
  t.notMatch(page, /(src|href)="(https?:)?\/\//, 'and loads nothing from elsewhere');

  const spin = (await api.get('/v1/traits')).json.traits.find(({ name }) => name === 'spin');
  t.ok(spin.props.properties.degreesPerSecond);
});
