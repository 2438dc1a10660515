// Downloads from a server that has bad moments. The cases mostly wait, so they run side by side.
import { brotliCompressSync, gzipSync } from 'node:zlib';
import t from 'tap';
import { downloadToMemory } from '#jobs/network/download-files.js';
import { mockServer } from '../support/service.js';

t.jobs = 8;

const CONTENT = Buffer.from('0123456789'.repeat(100));
const MODEL = JSON.stringify({ asset: {}, images: [{ uri: 'texture.png' }] });

const status = (code, headers) => (response) => response.writeHead(code, headers).end();
const whole = (response) => response.end(CONTENT);
const reset = (response) => response.destroy();
const cut = (response) =>
  response.writeHead(200, { 'content-length': CONTENT.length }).write(CONTENT.subarray(0, 900), () => reset(response));

/** A model whose texture gets these answers in turn, and from then on the last. `times` has when it was asked for. */
async function modelWithTexture(t, ...answers) {
  const times = [];
  const server = await mockServer(t, ({ url }, response) => {
    if (url === '/model.gltf') return response.end(MODEL);
    answers[Math.min(times.push(Date.now()), answers.length) - 1](response);
  });
  async function download(name = 'model.gltf', signal = new AbortController().signal) {
    const options = { allowHosts: [server.host], maxTotalFileBytes: CONTENT.length + MODEL.length };
    const reference = { name, target: `${server.url}/${name}`, pointer: '/model' };
    const { files, warnings } = await downloadToMemory([reference], options, signal);
    return { texture: new Map(files).get('texture.png'), warnings };
  }
  return { download, times };
}

t.test('a passing fault is tried again, and what it sent does not count towards the limit', async (t) => {
  const faults = { 408: status(408), 429: status(429), 500: status(500), 503: status(503), reset, cut };
  const check = async ([name, fault]) => {
    const { download } = await modelWithTexture(t, fault, fault, whole);
    t.same(await download(), { texture: CONTENT, warnings: [] }, name);
  };
  await Promise.all(Object.entries(faults).map(check));
});

for (const [name, fault, message] of [
  ['503', status(503), /texture\.png could not be fetched: the server answered 503 \(tried 6 times\)/],
  ['broken transfer', cut, /the connection broke \(tried 6 times\)/],
]) {
  t.test(`a lasting ${name} on a texture fails the job`, async (t) => {
    const { download, times } = await modelWithTexture(t, fault);
    await t.rejects(download(), { name: 'JobError', code: 'download-failed', pointer: '/model', message });
    t.equal(times.length, 6);
    t.ok(times[5] - times[4] >= 1900, 'the waits grow');
  });
}

t.test('a texture that does not exist is asked for once, and is a warning', async (t) => {
  const { download, times } = await modelWithTexture(t, status(404));
  t.match((await download()).warnings, [{ code: 'download-failed' }]);
  t.equal(times.length, 1);
});

t.test('Retry-After is honoured, in seconds and as a date', async (t) => {
  const inTwoSeconds = (response) =>
    status(503, { 'retry-after': new Date(Date.now() + 2000).toUTCString() })(response);
  const { download, times } = await modelWithTexture(t, status(429, { 'retry-after': '1' }), inTwoSeconds, whole);
  t.same((await download()).texture, CONTENT);
  t.ok(times[1] - times[0] >= 990 && times[2] - times[1] >= 990);

  const tomorrow = await modelWithTexture(t, status(429, { 'retry-after': '86400' }));
  await t.rejects(tomorrow.download(), { code: 'download-failed', message: /429.*86400 seconds/ });
});

t.test('a job that is stopped does not sit out its wait', async (t) => {
  const { download, times } = await modelWithTexture(t, status(503, { 'retry-after': '50' }));
  await t.rejects(download('texture.png', AbortSignal.timeout(1000)), { name: 'TimeoutError' });
  t.ok(times.length <= 1);
});

t.test('Content-Encoding is a list, in any letter case', async (t) => {
  const sent = async (coding, body) => {
    const answer = (response) => response.writeHead(200, { 'content-encoding': coding }).end(body);
    return (await modelWithTexture(t, answer)).download('texture.png');
  };
  for (const [coding, body] of [
    ['gzip, br', brotliCompressSync(gzipSync(CONTENT))],
    [['gzip', 'gzip'], gzipSync(gzipSync(CONTENT))],
    ['GZip,aws-chunked', gzipSync(CONTENT)],
    ['identity, x-gzip', gzipSync(CONTENT)],
    ['UTF-8', CONTENT],
  ]) {
    t.same((await sent(coding, body)).texture, CONTENT, String(coding));
  }
  await t.rejects(sent('compress', CONTENT), { code: 'download-failed', message: /"compress" is not supported/ });
  await t.rejects(sent('gzip', CONTENT), { code: 'download-failed', message: /header check/ });
});
