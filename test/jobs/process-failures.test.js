// Things that happen to whole processes. These tests mostly wait for locks to run out, so they run side by side.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { pino } from 'pino';
import t from 'tap';
import { Supervisor } from '#jobs/render/supervisor.js';
import { openBackend } from '#jobs/service/backend.js';
import { startWorkers } from '#jobs/worker/workers.js';
import { resolveSettings } from '#server/settings.js';
import { BIN } from '../support/command.js';
import { boxGlb } from '../support/gltf.js';
import { isRunning, mishap, redisPid, site } from '../support/mishaps.js';
import { scratchFolder } from '../support/scratch.js';
import { BALL, clientOf, eventually } from '../support/service.js';

t.jobs = 2;

t.test('kill -9 of the whole service in the middle of a batch', async (t) => {
  const { data, start } = site(t);
  const first = await start('serve');
  const { job, reached } = mishap(t, 'block', { once: true });
  const { id } = (await first.post('/v1/batches', { jobs: [BALL, job, BALL] })).json;
  const renderPid = await reached();
  const leftover = redisPid(data);
  await first.kill('SIGKILL');
  await eventually(() => !isRunning(renderPid), 'the render process dies with its parent');

  const second = await start('serve', '--workers', '0');
  t.equal(redisPid(data), leftover, 'the Redis that was left behind does not block a start');
  await second.kill('SIGKILL');
  process.kill(leftover, 'SIGKILL');

  const third = await start('serve');
  const batch = (await third.get(`/v1/batches/${id}`, { prefer: 'wait=200' })).json;
  t.has(batch, { state: 'succeeded', counts: { succeeded: 3 } });
  t.same(
    batch.jobs.map(({ attempts }) => attempts),
    [1, 2, 1],
  );
  t.ok((await third.output(batch.jobs[0])).equals(await third.output(batch.jobs[2])));

  const ownRedis = redisPid(data);
  const { code, stdout, stderr } = await third.kill('SIGTERM');
  t.same([code, stderr], [0, '']);
  const log = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  t.ok(
    log.some(({ msg, jobId }) => msg === 'job succeeded' && jobId === batch.jobs[1].id),
    'the log is JSON, with job ids',
  );
  await eventually(() => !isRunning(ownRedis), 'Redis stops with the server');
});

t.test('a sequence spreads over workers, and survives kill -9 of one', async (t) => {
  const { start } = site(t);
  const api = await start('serve', '--workers', '0');
  const doomed = await start('worker', '--chunk-frames', '3');
  const { job, reached } = mishap(t, 'block', { once: true, from: 0.15 });
  const id = await api.submit({ ...job, time: undefined, frames: { end: 5, fps: 10 } });
  await reached();
  await start('worker', '--chunk-frames', '3');
  await eventually(
    async () => (await api.read(id)).outputs.some(({ frame }) => frame === 5),
    'the other worker takes the other chunk',
  );
  await doomed.kill('SIGKILL');
  const record = await api.ended(id);
  t.same([record.state, record.outputs.map(({ frame }) => frame)], ['succeeded', [0, 1, 2, 3, 4, 5]]);
});

t.test('SIGTERM finishes a job that ends in time, and puts back one that does not', async (t) => {
  const { start } = site(t);
  const patient = await start('serve', '--shutdown-seconds', '200');
  const short = mishap(t, 'block');
  const answer = patient.post('/v1/render', short.job);
  await short.reached();
  const long = mishap(t, 'block', { once: true });
  const id = await patient.submit(long.job);
  const stopped = patient.kill('SIGTERM');
  await eventually(
    () =>
      fetch(`${patient.url}/healthz`).then(
        ({ body }) => body.cancel(),
        () => true,
      ),
    'it stops listening',
  );
  short.release();
  t.same([(await answer).status, (await stopped).code, long.pids()], [200, 0, []]);

  const hasty = await start('serve', '--shutdown-seconds', '0');
  await long.reached();
  t.equal((await hasty.kill('SIGTERM')).code, 0);
  const api = await start('serve', '--workers', '0');
  t.equal((await api.read(id)).state, 'queued');
  await start('worker', '--max-attempts', '1');
  t.has(await api.ended(id), { state: 'succeeded', attempts: 1 }, 'the interrupted try does not count');
});

t.test('a render process that is killed during the test render is started again', async (t) => {
  const { signal } = new AbortController();
  const supervisor = new Supervisor({});
  const backend = await openBackend(
    resolveSettings({ data: site(t).data }, {}),
    pino({ level: 'silent' }),
    'worker',
    signal,
  );
  for (const moment of ['starting', 'rendering']) {
    const doomed = supervisor.process;
    const started = startWorkers(backend, [supervisor], signal);
    if (moment === 'rendering') await doomed.ready;
    process.kill(doomed.pid, 'SIGKILL');
    const workers = await started;
    t.equal(await backend.fleet.readyWorkers(), 1, moment);
    await workers.close();
  }
  await supervisor.close();
  await backend.close();
});

const SMALL_DISK = ['--map-root-user', '--mount', 'sh', '-c', 'mount -t tmpfs -o size=8m tmpfs "$0" && exec "$@"'];
const canMount = spawnSync('unshare', [...SMALL_DISK, scratchFolder(t), 'true']).status === 0;

t.test('a full disk', { skip: !canMount && 'a small disk cannot be mounted here' }, async (t) => {
  const data = scratchFolder(t);
  const serve = [process.execPath, BIN, 'serve', '--port', '0', '--data', data, '--min-free-bytes', '1MiB'];
  const child = spawn('unshare', [...SMALL_DISK, data, ...serve], { env: { ...process.env, NODE_OPTIONS: '' } });
  const closed = once(child, 'close');
  let log = '';
  child.stdout.on('data', (text) => (log += text));
  try {
    await eventually(() => log.includes('worker ready'));
    const api = clientOf(/http:\/\/127\.0\.0\.1:\d+/.exec(log)[0]);
    const disk = `/proc/${child.pid}/root${data}`;
    const leaveFree = (bytes) => {
      const { bavail, bsize } = fs.statfsSync(disk);
      fs.appendFileSync(`${disk}/filler`, Buffer.alloc(bavail * bsize - bytes));
    };

    const full = { status: 507, json: { code: 'storage-full' } };
    t.match(await api.post('/v1/render', Buffer.concat([boxGlb(), Buffer.alloc(10e6)])), full, 'an upload is refused');
    // The refused upload's space comes back only when its file is closed.
    await eventually(() => fs.statfsSync(disk).bfree > fs.statfsSync(disk).blocks / 2);
    leaveFree(512 * 1024);
    const { json, ...answer } = await api.post('/v1/render', BALL);
    t.match({ json, ...answer }, full, 'a job fails');
    t.match(await api.read(json.job), { state: 'failed', outputs: { length: 0 } });

    // With nothing at all left, Redis cannot write and exits.
    leaveFree(0);
    const submitted = api.post('/v1/jobs', { ...BALL, $schema: 'x'.repeat(20_000) });
    await eventually(() => log.includes('Redis is lost'));
    fs.rmSync(`${disk}/filler`);
    t.equal((await api.ended((await submitted).json.id)).state, 'succeeded', 'with space again, all goes on');
  } finally {
    child.kill('SIGTERM');
    await closed;
  }
});
