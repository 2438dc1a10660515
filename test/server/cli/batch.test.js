import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import t from 'tap';
import { runCommand, serveCommand, startCommand } from '../../support/command.js';
import { BOX, boxGlb, oneMesh, paint } from '../../support/gltf.js';
import { filesUnder, scratchFolder } from '../../support/scratch.js';

const SMALL = '--width 16 --height 16 --quality draft';
const painted = oneMesh(BOX, (builder) => ({
  pbrMetallicRoughness: { baseColorTexture: builder.texture('../../maps/green%20paint.png'), metallicFactor: 0 },
}));
const cwd = scratchFolder(t, {
  'models/red.glb': boxGlb([0.8, 0.02, 0.02]),
  'models/broken.glb': 'not a model',
  'models/deep/green.gltf': painted.gltf('green.bin'),
  'models/deep/green.bin': painted.binary,
  'maps/green paint.png': await paint(2, 2, () => [10, 200, 10])
    .png()
    .toBuffer(),
  'jobs.jsonl': [
    '{"model": "models/red.glb", "views": [{"azimuth": 0}, {"azimuth": 90}]}',
    '{"model": "models/red.glb", "widht": 8}',
    '{"model": "models/absent.glb"}',
    '{"objects": [{"shape": "box"}], "format": "webp"}',
  ].join('\n'),
  'endless.json': { objects: [{ shape: 'box' }], quality: 'high', samples: 4096, turntable: 20 },
});
const batch = (line, env) => runCommand(`batch ${line}`.split(' '), { cwd, env });

async function strongestChannel(file) {
  const { channels } = await sharp(path.join(cwd, file)).stats();
  const means = channels.slice(0, 3).map(({ mean }) => mean);
  return ['red', 'green', 'blue'][means.indexOf(Math.max(...means))];
}

t.setTimeout(600_000);

t.test('a folder is rendered with a private queue, which leaves nothing behind, even of a killed batch', async (t) => {
  const TMPDIR = scratchFolder(t);
  const killed = startCommand(['batch', 'endless.json', '-o', 'never'], { cwd, env: { TMPDIR } });
  const socket = () =>
    fs
      .readdirSync(TMPDIR)
      .map((name) => path.join(TMPDIR, name, 'redis', 'redis.sock'))
      .find(fs.existsSync);
  while (!socket() && killed.child.exitCode === null) await sleep(50);
  killed.child.kill('SIGKILL');
  await killed.ended;
  const hungUp = once(net.connect(socket()).resume(), 'close');

  const { code, stderr } = await batch(`models -o out ${SMALL}`, { TMPDIR });
  t.equal(code, 1);
  t.match(stderr, /^failed: models\/broken.glb: .*\n2 rendered, 0 already done, 1 failed, of 3.\n$/);
  t.strictSame(filesUnder(path.join(cwd, 'out')), ['deep/green.png', 'red.png']);
  t.strictSame([await strongestChannel('out/red.png'), await strongestChannel('out/deep/green.png')], ['red', 'green']);
  t.strictSame(fs.readdirSync(TMPDIR), []);
  await t.resolves(hungUp, "the killed batch's Redis is stopped");
});

t.test('through a running service', async (t) => {
  const service = await serveCommand(['--data', 'data', '--token', 'open-sesame'], { cwd });
  t.teardown(service.stop);
  const remote = `--server ${service.url} --token open-sesame`;
  const jobsIn = async (state) => {
    const response = await fetch(`${service.url}/v1/jobs?state=${state}`, {
      headers: { authorization: 'Bearer open-sesame' },
    });
    return (await response.json()).jobs;
  };

  await t.test('run again, only what is missing or changed is rendered', async (t) => {
    fs.rmSync(path.join(cwd, 'models/broken.glb'));
    const again = () => batch(`models -o out ${SMALL} ${remote}`);
    t.match(await again(), { code: 0, stderr: /^0 rendered, 2 already done/ });
    await paint(2, 2, () => [10, 10, 200]).toFile(path.join(cwd, 'maps/green paint.png'));
    t.match(await again(), { code: 0, stderr: /^1 rendered, 1 already done/ });
    t.equal(await strongestChannel('out/deep/green.png'), 'blue');
    fs.rmSync(path.join(cwd, 'out/red.png'));
    t.match(await again(), { code: 0, stderr: /^1 rendered, 1 already done/ });
  });

  await t.test('each line of JSON fails alone, with its own cause', async (t) => {
    const { code, stdout, stderr } = await batch(`jobs.jsonl -o lines --json ${SMALL} ${remote}`);
    const results = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line))
      .sort((a, b) => a.name.localeCompare(b.name));
    t.equal(code, 1);
    t.strictSame(
      results.map(({ state, error }) => error?.code ?? state),
      ['succeeded', 'invalid-job', 'missing-file', 'succeeded'],
    );
    t.match(stderr, /jobs.jsonl:2: .*Did you mean "width".*\n.*jobs.jsonl:3: .*absent.glb/);
    t.match(filesUnder(path.join(cwd, 'lines')), [/^0001-red\/.*png$/, /^0001-red\/.*png$/, '0004.webp']);
  });

  await t.test('a wrong token ends the batch at once', async (t) => {
    t.match(await batch(`models -o refused --server ${service.url} --token wrong`), {
      code: 1,
      stderr: /refuses the token/,
    });
  });

  await t.test('an interrupted batch cancels its jobs', async (t) => {
    const { child, ended } = startCommand(`batch endless.json -o never ${remote}`.split(' '), { cwd });
    while ((await jobsIn('running')).length === 0 && child.exitCode === null) await sleep(50);
    child.kill('SIGINT');
    t.match(await ended, { code: 1, stderr: /Stopped by SIGINT/ });
    while ((await jobsIn('running')).length > 0) await sleep(50);
    t.equal((await jobsIn('cancelled')).length, 1);
  });

  const { code, stderr } = await service.stop();
  t.strictSame([code, stderr], [0, ''], 'SIGTERM stops the service cleanly');
  t.match(await batch(`models -o gone ${remote}`), { code: 1, stderr: /does not answer: ECONNREFUSED/ });
});

t.test('an API with no worker of its own is served by `firstlight worker`', async (t) => {
  const worker = startCommand(['worker'], { cwd, env: { FIRSTLIGHT_DATA: 'shared' } });
  t.teardown(() => worker.child.kill());
  const api = await serveCommand(['--workers', '0', '--data', 'shared'], { cwd });
  t.teardown(api.stop);
  t.match(await batch(`models/red.glb -o apart ${SMALL} --server ${api.url}`), { code: 0, stderr: /^1 rendered/ });
  worker.child.kill('SIGTERM');
  t.has(await worker.ended, { code: 0, stderr: '' });
});
