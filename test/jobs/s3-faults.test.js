// The real SDK against a local S3 server, behind a proxy that has bad moments.
import { randomBytes } from 'node:crypto';
import dns from 'node:dns';
import { once } from 'node:events';
import http from 'node:http';
import { buffer } from 'node:stream/consumers';
import S3rver from 's3rver';
import t from 'tap';
import { S3Storage } from '#jobs/storage/s3-storage.js';
import { Scratch } from '#jobs/storage/scratch.js';
import { startCommand } from '../support/command.js';
import { scratchFolder } from '../support/scratch.js';
import { eventually, mockServer } from '../support/service.js';

// With keys given, the SDK looks for none elsewhere.
const KEYS = { AWS_ACCESS_KEY_ID: 'S3RVER', AWS_SECRET_ACCESS_KEY: 'S3RVER', AWS_EC2_METADATA_DISABLED: 'true' };
Object.assign(process.env, KEYS);
delete process.env.AWS_PROFILE;

const s3 = new S3rver({
  address: '127.0.0.1',
  port: 0,
  silent: true,
  directory: scratchFolder(t),
  configureBuckets: [{ name: 'renders' }],
});
const { port } = await s3.run();
t.teardown(() => s3.close());

/** Each request takes the next of these, if there is one, in place of being passed on whole. */
const faults = [];
const proxy = http.createServer((request, response) => {
  const fault = faults.shift();
  if (fault === 'reset') return request.once('data', () => request.destroy());
  if (fault === 'busy') return request.resume().on('end', () => response.writeHead(503).end());
  const { method, url: path, headers } = request;
  const onward = http.request({ host: '127.0.0.1', port, method, path, headers }, (answer) => {
    response.writeHead(answer.statusCode, answer.headers).once('close', () => answer.destroy());
    if (fault === 'cut')
      answer.once('data', (chunk) => response.write(chunk.subarray(0, 1000), () => response.destroy()));
    else answer.pipe(response);
  });
  request.pipe(onward.on('error', () => {}));
});
await once(proxy.listen(0, '127.0.0.1'), 'listening');
t.teardown(() => proxy.close().closeAllConnections());
const s3Endpoint = `http://127.0.0.1:${proxy.address().port}`;

const scratch = new Scratch(scratchFolder(t), 0);
function open(t, options) {
  const storage = new S3Storage('s3://renders/a', options, scratch, { warn: (message) => t.fail(message) });
  t.teardown(() => storage.close());
  return storage;
}
const storage = open(t, { s3Endpoint });
const LARGE = randomBytes(17 * 2 ** 20);

t.test('a large upload is tried again', async (t) => {
  faults.push('busy', 'reset');
  await scratch.lend(LARGE, (file) => storage.adopt('large', file));
  faults.push('busy');
  t.same([await storage.size('large'), faults], [LARGE.length, []]);
});

t.test('a read that breaks goes on where it was', async (t) => {
  faults.push('busy', 'cut', 'cut');
  t.ok(LARGE.equals(await buffer(await storage.read('large'))));
  faults.push('cut');
  t.ok(LARGE.subarray(7, 90_001).equals(await buffer(await storage.read('large', { start: 7, end: 90_000 }))));
  t.same(faults, []);
});

t.test('reads that nobody drains do not block other requests', async (t) => {
  const reads = await Promise.all(Array.from({ length: 60 }, () => storage.read('large')));
  t.equal(await storage.size('large'), LARGE.length);
  for (const read of reads) read.destroy();
});

t.test('path-style addresses can be turned off', async (t) => {
  const server = await mockServer(t, (_request, response) => response.writeHead(404).end());
  // The bucket's host name exists only here.
  t.capture(dns, 'lookup', (_name, { all }, done) =>
    done(null, all ? [{ address: '127.0.0.1', family: 4 }] : '127.0.0.1', 4),
  );
  const endpoint = `http://storage.test:${server.port}`;
  for (const s3PathStyle of [undefined, false]) await open(t, { s3Endpoint: endpoint, s3PathStyle }).size('key');
  t.same(
    server.requests.map(({ headers, url }) => headers.host.replace(/:\d+/, '') + url),
    ['storage.test/renders/a/key', 'renders.storage.test/a/key'],
  );
});

t.test("the SDK's warnings are logged as JSON", async (t) => {
  const flags = ['--data', scratchFolder(t), '--storage', 's3://renders/b', '--s3-endpoint', s3Endpoint];
  const folder = scratchFolder(t, {
    keys: '[test]\naws_access_key_id=S3RVER\naws_secret_access_key=S3RVER\n',
    config: '',
  });
  // The SDK warns when both keys and a profile are set.
  const env = {
    ...KEYS,
    AWS_PROFILE: 'test',
    AWS_CONFIG_FILE: `${folder}/config`,
    AWS_SHARED_CREDENTIALS_FILE: `${folder}/keys`,
  };
  const { child, output, ended } = startCommand(['serve', '--port', '0', '--workers', '0', ...flags], { env });
  await eventually(() => output.stdout.includes('listening') || child.exitCode !== null);
  child.kill('SIGTERM');
  const { stdout, stderr } = await ended;
  t.equal(stderr, '');
  const lines = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  t.ok(lines.some(({ level, msg }) => level === 'warn' && /credential sources/.test(msg)));
});
