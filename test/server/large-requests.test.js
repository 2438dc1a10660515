// Requests that are large, or that grow large once they are spelled out.
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { Redis } from 'ioredis';
import t from 'tap';
import { BOX, oneMesh, paint } from '../support/gltf.js';
import { readImage } from '../support/images.js';
import { BALL, eventually, formOf, mockServer, redisSocket, serve } from '../support/service.js';

t.setTimeout(600_000);
const api = await serve(t, { uploadIdleSeconds: 1, allowHosts: '127.0.0.1' });
const TINY = { size: 8, quality: 'draft' };

const usedCpuMs = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000;

/** The most CPU time that this process, which is the service's, spends between two turns of its event loop. */
async function longestStallDuring(work) {
  let [last, longest] = [usedCpuMs(), 0];
  const timer = setInterval(() => {
    longest = Math.max(longest, usedCpuMs() - last);
    last = usedCpuMs();
  }, 1);
  const result = await work().finally(() => clearInterval(timer));
  return { result, longest: Math.max(longest, usedCpuMs() - last) };
}

t.test('a huge job with a comment is checked and rendered while the service stays free', async (t) => {
  const column = `[${'[0.5,1.5,2.5],'.repeat(500_000)}]`;
  const body = Buffer.from(`// Half a million points.
    {"size": 8, "quality": "draft", "objects": [{"shape": "box"}], "camera": {"position": [0, 0, 3]},
     "particles": [{"visible": false, "points": {"location": ${column}, "velocity": ${column}}}]}`);
  await api.run(BALL);
  const heapBefore = process.memoryUsage().heapTotal;
  const { result, longest } = await longestStallDuring(() => api.post('/v1/render', body));
  t.equal(result.status, 200);
  t.ok(longest < 500, `the longest stall took ${longest} ms of CPU`);
  t.ok(process.memoryUsage().heapTotal - heapBefore < body.length, 'the service never holds the parsed job');
  t.strictSame(await eventually(() => fs.readdirSync(path.join(api.data, '.scratch')).length === 0), true);
});

t.test('a large job keeps its bulk, its files and its errors', async (t) => {
  const location = Array.from({ length: 20_000 }, (_, i) => [i === 19_999 ? 0 : 1000, 0, 0]);
  const map = await paint(1, 1, () => [0, 0, 255])
    .png()
    .toBuffer();
  const job = {
    ...TINY,
    camera: { position: [0, 0, 1], target: [0, 0, 0] },
    particles: [{ points: { location }, shape: 'box', material: 'blue' }],
    textures: { map: { type: 'image', file: 'map.png' } },
    materials: { blue: { baseColor: 'map(uv).rgb', unlit: true } },
  };
  const { bytes } = await api.post('/v1/render', formOf({ job, 'map.png': map }));
  const [red, , blue] = (await readImage(bytes)).pixel(4, 4);
  t.ok(blue > 4 * red && blue > 0, 'the last particle shows, with its texture');

  const faulty = JSON.stringify({ particles: [{ points: { location: [...location, [1, 2]] } }] });
  t.has((await api.post('/v1/jobs', faulty)).json, { status: 400, pointer: '/particles/0/points/location/20000' });
  t.match((await api.post('/v1/jobs', `${faulty}\n x`)).json, { code: 'invalid-json', detail: /line 2, column 2/ });
});

t.test(
  'nor does a small job that is slow to check stall the service, or a large model that it downloads',
  async (t) => {
    const camera = { traits: Array.from({ length: 20 }, (_, i) => ({ type: 'spin', name: `spin${i}` })) };
    const job = {
      ...BALL,
      camera,
      views: { count: 3000 },
      animation: { curves: [{ path: 'nothing', keys: [[0, 1]] }] },
    };
    const checking = await longestStallDuring(() => api.post('/v1/jobs', job));
    t.has(checking.result.json, { status: 400, pointer: '/animation/curves/0/path' });
    t.ok(checking.longest < 200, `${checking.longest} ms of CPU`);

    const model = oneMesh(BOX);
    const gltf = String(model.gltf('box.bin')).replace('{', `{"extras": [${'[],'.repeat(1_000_000)}[]],`);
    const host = await mockServer(t, ({ url }, response) => response.end(url === '/box.bin' ? model.binary : gltf));
    const heapBefore = process.memoryUsage().heapUsed;
    t.equal((await api.post('/v1/render', { ...TINY, model: `${host.url}/box.gltf` })).status, 200);
    t.ok(process.memoryUsage().heapUsed - heapBefore < 20e6, 'its million lists are built elsewhere');
  },
);

t.test('JSON that would swell past its share of memory is refused, and the service goes on', async (t) => {
  const { json } = await api.post('/v1/jobs', `{"objects": [${'{},'.repeat(1_300_000)}]}`);
  t.match(json, { status: 422, code: 'limit-exceeded', detail: /too many values/ });
  t.equal((await api.run(BALL)).state, 'succeeded');
});

t.test('a batch stores what its jobs share once', async (t) => {
  const idle = await serve(t, { workers: 0 });
  const redis = new Redis(redisSocket(idle.data));
  t.teardown(() => redis.disconnect());
  const usedBytes = async () => Number(/used_memory:(\d+)/.exec(await redis.info('memory'))[1]);
  const storedBytes = () =>
    fs
      .readdirSync(path.join(idle.data, 'assets'))
      .reduce((sum, name) => sum + fs.statSync(path.join(idle.data, 'assets', name)).size, 0);

  const count = 500;
  const lights = Array.from({ length: 300 }, (_, i) => ({ type: 'point', position: [i, 1, 0] }));
  const files = Object.fromEntries(Array.from({ length: count }, (_, i) => [`${i}.gltf`, Buffer.from(`{"n": ${i}}`)]));
  const batch = { defaults: { lights }, jobs: Object.keys(files).map((model) => ({ model })) };
  const before = await usedBytes();
  t.has((await idle.post('/v1/batches', formOf({ batch, ...files }))).json.counts, { queued: count });
  const perJob = ((await usedBytes()) - before) / count;
  t.ok(perJob < JSON.stringify(lights).length / 2, `${perJob} bytes of Redis a job, which is its record and its entry`);
  t.ok(storedBytes() < 200 * count, `${storedBytes()} bytes of storage`);
});

t.test(
  'each job of a batch with many files finds its own, and the shared ones last as long as the batch',
  async (t) => {
    const model = oneMesh(BOX, (builder) => ({
      pbrMetallicRoughness: { baseColorTexture: builder.texture('paint.png'), metallicFactor: 0 },
    }));
    const files = Object.fromEntries(Array.from({ length: 80 }, (_, i) => [`spare/${i}.bin`, Buffer.from([i])]));
    const colors = { red: [255, 0, 0], green: [0, 255, 0] };
    for (const [name, color] of Object.entries(colors)) {
      files[`${name}/box.gltf`] = Buffer.from(model.gltf('box.bin'));
      files[`${name}/box.bin`] = model.binary;
      files[`${name}/paint.png`] = await paint(1, 1, () => color)
        .png()
        .toBuffer();
    }
    const jobs = [{ model: 'red/box.gltf' }, { model: 'GREEN/box.gltf', width: 12 }, { model: 'blue/box.gltf' }];
    const { json } = await api.post('/v1/batches', formOf({ batch: { defaults: TINY, jobs }, ...files }), {
      prefer: 'wait=200',
    });
    t.has(json.jobs, [{ warnings: [] }, { outputs: [{ width: 12, height: 8 }] }, { error: { code: 'missing-file' } }]);
    for (const channel of [0, 1]) {
      const pixel = (await readImage(await api.output(json.jobs[channel]))).pixel(5, 4);
      t.ok(pixel[channel] > 2 * pixel[1 - channel], `job ${channel} has its own texture`);
    }
    const redis = new Redis(redisSocket(api.data));
    t.teardown(() => redis.disconnect());
    t.strictSame(await redis.keys('firstlight:asset-users:*'), [], 'nothing is pinned once it has ended');
  },
);

t.test('a missing asset in the defaults fails only the jobs that keep it', async (t) => {
  const defaults = { ...BALL, world: { environment: `asset:${'0'.repeat(64)}` } };
  const batch = { defaults, jobs: [{}, { world: { studio: 'soft' } }] };
  const { json } = await api.post('/v1/batches', batch, { prefer: 'wait=200' });
  t.has(json.jobs, [{ error: { code: 'missing-file', pointer: '/world/environment' } }, { state: 'succeeded' }]);
});

t.test('a stalled upload gets 408 and leaves nothing behind', async (t) => {
  const part = '--x\r\nContent-Disposition: form-data; name="f"; filename="a.glb"\r\n\r\n';
  const starts = [
    ['/v1/assets', 'application/octet-stream', 'x'.repeat(100_000)],
    ['/v1/jobs', 'application/json', `{"model": "${'x'.repeat(100_000)}`],
    ['/v1/render', 'multipart/form-data; boundary=x', part + 'x'.repeat(100_000)],
  ];
  const answers = starts.map(async ([route, type, start]) => {
    const socket = net.connect(new URL(api.url).port, '127.0.0.1');
    await once(socket, 'connect');
    socket.write(
      `POST ${route} HTTP/1.1\r\nHost: localhost\r\nContent-Type: ${type}\r\nContent-Length: 999999\r\n\r\n`,
    );
    socket.write(start);
    return text(socket);
  });
  for (const answer of await Promise.all(answers)) t.match(answer, /^HTTP\/1.1 408 .*"upload-stalled"/s);
  t.ok(await eventually(() => fs.readdirSync(path.join(api.data, '.scratch')).length === 0));
});
