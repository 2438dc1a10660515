// Redis as people run it. These tests mostly wait, so they run side by side.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import tls from 'node:tls';
import { Queue } from 'bullmq';
import t from 'tap';
import { redisClient } from '#jobs/redis/connect.js';
import { runCommand, startCommand } from '../support/command.js';
import { mishap, redisPid, site, TRAITS } from '../support/mishaps.js';
import { portTo, redisServer } from '../support/redis.js';
import { scratchFolder } from '../support/scratch.js';
import { BALL, eventually, serve } from '../support/service.js';

t.jobs = 4;

const UNAVAILABLE = { status: 503, headers: { 'retry-after': '5' }, json: { code: 'queue-unavailable' } };

t.test('a frozen Redis gives 503, also to a request that was under way, and keeps a client that waits', async (t) => {
  const redis = await redisServer(t);
  const api = await serve(t, { redis: redis.url, workers: 0 });
  const id = await api.submit(BALL);
  const events = api.events(id);
  await events.next();
  const body = new TransformStream();
  const writer = body.writable.getWriter();
  const underWay = api.post('/v1/assets', body.readable);
  await writer.write(Buffer.alloc(1000));
  await eventually(() => fs.readdirSync(path.join(api.data, '.scratch')).length > 0);

  redis.child.kill('SIGSTOP');
  await writer.close();
  const answers = [api.post('/v1/jobs', BALL), api.post('/v1/render', BALL), api.get(`/v1/jobs/${id}`), underWay];
  t.match(await Promise.all(answers), Array(4).fill(UNAVAILABLE));
  t.same([(await api.get('/healthz')).status, (await api.get('/readyz')).status], [200, 503]);

  redis.child.kill('SIGCONT');
  await api.cancel(id);
  t.equal((await events.next()).value.data.state, 'cancelled');
  t.equal((await api.get('/v1/jobs')).json.jobs.length, 1, 'the refused jobs were not made');
});

t.test('after a failover that keeps connections open, it follows the new primary', async (t) => {
  const [old, next] = await Promise.all([redisServer(t), redisServer(t, '--repl-diskless-sync-delay', '0')]);
  const [name, oldPort] = await Promise.all([portTo(t, old.socket), portTo(t, old.socket)]);
  const nowhere = await portTo(t, `${next.socket}.none`);
  const api = await serve(t, { redis: `redis://127.0.0.1:${name.port}` });
  const before = await api.run(BALL);
  await old.admin.config('SET', 'repl-diskless-sync-delay', 0);
  await next.admin.replicaof('127.0.0.1', oldPort.port);
  await eventually(() => next.admin.exists(`firstlight:job:${before.id}`));

  await old.admin.replicaof('127.0.0.1', nowhere.port);
  await next.admin.replicaof('NO', 'ONE');
  t.match(await api.post('/v1/jobs', BALL), UNAVAILABLE, 'while the name leads to a replica');
  name.target = next.socket;
  await eventually(async () => (await api.get('/readyz')).status === 200);
  t.equal((await api.post('/v1/render', BALL)).status, 200, 'it queues, renders and hears of the end');
  t.equal((await api.read(before.id)).state, 'succeeded');
});

t.test('a full Redis refuses new jobs with 503, but ends, shows and expires those it has', async (t) => {
  const redis = await redisServer(t);
  const settings = { redis: redis.url, data: scratchFolder(t), traitsFolder: TRAITS };
  const api = await serve(t, settings);
  const { job, reached, release } = mishap(t, 'block');
  const ids = [await api.submit(job), await api.submit(BALL)];
  await reached();
  await redis.admin.config('SET', 'maxmemory', 1);
  for (const route of ['/v1/jobs', '/v1/render']) t.match(await api.post(route, BALL), UNAVAILABLE, route);
  t.match(await api.post('/v1/batches', { jobs: [BALL] }), UNAVAILABLE);
  t.match((await api.post('/v1/jobs', BALL)).json, { detail: /Redis is full/ });
  t.equal((await api.get('/readyz')).status, 503);
  release();
  for (const id of ids) t.has(await api.ended(id), { state: 'succeeded', attempts: 1 });

  await serve(t, { ...settings, workers: 0, keepResultsSeconds: 0.1 });
  await eventually(async () => (await api.get('/v1/jobs')).json.jobs.length === 0, 'the results expire');
  await redis.admin.config('SET', 'maxmemory', 0);
  t.equal((await api.post('/v1/render', BALL)).status, 200);
});

t.test("services on two databases do not hear of each other's jobs", async (t) => {
  const redis = await redisServer(t);
  const { port } = await portTo(t, redis.socket);
  const open = async (db, workers) => {
    const api = await serve(t, { redis: `redis://127.0.0.1:${port}/${db}`, workers, traitsFolder: TRAITS });
    const queue = new Queue('render', { connection: { host: '127.0.0.1', port, db } });
    t.teardown(() => queue.close());
    return { api, queue };
  };
  const [first, second] = await Promise.all([open(0, 1), open(3, 0)]);
  const { job, reached, release } = mishap(t, 'block');
  t.same([(await first.queue.add('render', job)).id, (await second.queue.add('render', BALL)).id], ['1', '1']);
  await reached();
  const events = second.api.events('1');
  await events.next();
  await second.api.cancel('1');
  t.equal((await events.next()).value.data.state, 'cancelled', 'each hears its own');
  release();
  t.equal((await first.api.ended('1')).state, 'succeeded');
});

t.test('a user without INFO can run the service, and its log stays JSON', async (t) => {
  const redis = await redisServer(t);
  const { port } = await portTo(t, redis.socket);
  await redis.admin.acl('SETUSER', 'app', 'on', '>secret', '~*', '&*', '+@all', '-@dangerous', '-info');
  const flags = ['--redis', `redis://app:secret@127.0.0.1:${port}`];
  const api = await site(t).start('serve', ...flags);
  t.equal((await api.post('/v1/render', BALL)).status, 200);
  t.equal((await api.post('/v1/batches', { jobs: [BALL] }, { prefer: 'wait=200' })).json.state, 'succeeded');
  t.has(await api.kill('SIGTERM'), { code: 0, stderr: '' });

  await redis.admin.acl('SETUSER', 'app', 'resetchannels');
  await t.rejects(serve(t, { redis: flags[1], workers: 0 }), { name: 'StartError', message: /NOPERM.*channel/ });
});

t.test('a cluster is refused at the start, with INFO or without', async (t) => {
  const cluster = await redisServer(
    t,
    '--cluster-enabled',
    'yes',
    '--bind',
    '127.0.0.1',
    '--cluster-port',
    await freePort(),
  );
  const refused = { name: 'StartError', message: /Cluster is not supported/ };
  await t.rejects(serve(t, { redis: cluster.url, workers: 0 }), refused);
  await cluster.admin.acl('SETUSER', 'default', '-info');
  await t.rejects(serve(t, { redis: cluster.url, workers: 0 }), refused);
});

async function freePort() {
  const server = net.createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return String(port);
}

t.test("rediss:// sends the server's name", async (t) => {
  const names = [];
  const server = tls.createServer({ SNICallback: (name, done) => done(new Error(String(names.push(name)))) });
  await once(server.listen(0, 'localhost'), 'listening');
  t.teardown(() => void server.close());
  const client = redisClient(`rediss://localhost:${server.address().port}`, { retryStrategy: () => null });
  await t.rejects(client.connect());
  t.same(names, ['localhost']);
});

t.test('a private Redis whose log ends in zeros stops the service, with a remedy that works', async (t) => {
  const { data, start } = site(t);
  const api = await start('serve', '--workers', '0');
  const id = await api.submit(BALL);
  const pid = redisPid(data);
  process.kill(pid, 'SIGSTOP');
  const log = fs.readdirSync(path.join(data, 'redis'), { recursive: true }).find((name) => name.endsWith('.aof'));
  fs.appendFileSync(path.join(data, 'redis', log), Buffer.alloc(4096));
  process.kill(pid, 'SIGKILL');

  const remedy = /^firstlight: .*damaged.*redis-check-aof --fix "(.*?)".*\n$/;
  t.match(await api.exited, { code: 1, stderr: remedy }, 'a service that runs');
  const { code, stderr } = await runCommand(['serve', '--data', data, '--port', '0', '--workers', '0']);
  t.match({ code, stderr }, { code: 1, stderr: remedy }, 'and one that starts');
  execFileSync('redis-check-aof', ['--fix', remedy.exec(stderr)[1]], { input: 'y\n' });
  t.equal((await (await start('serve', '--workers', '0')).read(id)).state, 'queued');
});

t.test('SIGTERM ends a start that waits for Redis', async (t) => {
  const server = net.createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.teardown(() => void server.close());
  const flags = ['--data', scratchFolder(t), '--redis', `redis://127.0.0.1:${server.address().port}`];
  const { child, ended } = startCommand(['serve', '--port', '0', '--workers', '0', ...flags]);
  const [connection] = await once(server, 'connection');
  connection.on('error', () => {}).resume();
  child.kill('SIGTERM');
  t.has(await ended, { code: 0, stderr: '' }, 'and not the time limit, which would be an error');
});
