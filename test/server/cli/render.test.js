import fs from 'node:fs';
import path from 'node:path';
import sharp from 'sharp';
import t from 'tap';
import { runCommand } from '../../support/command.js';
import { boxGlb } from '../../support/gltf.js';
import { filesUnder, scratchFolder } from '../../support/scratch.js';

const NO_DRIVER = { VK_DRIVER_FILES: '/nowhere.json', VK_ICD_FILENAMES: '/nowhere.json' };
const onLinux = { skip: process.platform !== 'linux' && 'drivers are hidden through the Vulkan loader' };
const cwd = scratchFolder(t, {
  'scene/red box.glb': boxGlb([0.8, 0.02, 0.02]),
  'scene/job.json': '\ufeff// Two views.\r\n{"model": "red box.glb", "views": [{"azimuth": 0}, {"azimuth": 90}],}',
  'typo.json': { model: 'scene/red box.glb', widht: 8 },
  'broken.glb': boxGlb().subarray(0, 60),
});
const firstlight = (line, env) => runCommand(Array.isArray(line) ? line : line.split(' '), { cwd, env });

t.setTimeout(600_000);

t.test('a model becomes a picture, in silence, in the format of its name', async (t) => {
  const args = ['render', 'scene/red box.glb', '-o', 'new/box.jpg', '--width', '48', '--height=32'];
  t.strictSame(await firstlight(args), { code: 0, stdout: '', stderr: '' });
  const picture = sharp(path.join(cwd, 'new/box.jpg'));
  t.match(await picture.metadata(), { format: 'jpeg', width: 48, height: 32 });
  const [red, green] = (await picture.raw().toBuffer()).subarray(3 * (16 * 48 + 24));
  t.ok(red > 2 * green, `the centre is red: ${red}, ${green}`);
});

t.test('a job finds its files beside it, and several pictures go to a folder', async (t) => {
  const { code, stdout } = await firstlight('render scene/job.json -o views --json --width 16 --height 16');
  const record = JSON.parse(stdout);
  t.equal(code, 0);
  t.match(record, { state: 'succeeded', error: null, stats: { adapter: /./, pipelinesCompiled: Number } });
  t.match(record, { attempts: 1, startedAt: String, timings: { total: Number } });
  t.equal(record.outputs.length, 2);
  t.strictSame(
    record.outputs.map((output) => output.path).sort(),
    filesUnder(path.join(cwd, 'views')).map((name) => `views/${name}`),
  );
});

t.test('a fault is one line, with 1 for a failure and 2 for wrong usage', async (t) => {
  for (const [line, expected, message] of [
    ['rendre', 2, /Did you mean "render"/],
    ['render typo.json', 2, /-o/],
    ['render -o x.png', 2, /Name a model/],
    ['render typo.json -o x.png --format exr', 2, /contradicts/],
    ['render typo.json -o x.pgn', 2, /ends in \.png/],
    ['render typo.json -o -', 2, /ends in \.png/],
    ['batch typo.json -o broken.glb', 2, /is a file/],
    ['serve --port many', 2, /--port must be/],
    ['render typo.json -o x.png', 1, /\/widht.*Did you mean "width"/],
    ['render absent.glb -o x.png', 1, /absent.glb.*no such file/],
    ['render broken.glb -o x.png', 1, /broken.glb/],
  ]) {
    const { code, stdout, stderr } = await firstlight(line);
    t.strictSame([code, stdout, stderr.split('\n').length], [expected, '', 2], line);
    t.match(stderr, message);
  }
  t.notOk(fs.existsSync(path.join(cwd, 'x.png')));
  const { stdout } = await firstlight('render typo.json -o x.png --json');
  t.match(JSON.parse(stdout), { state: 'failed', outputs: [], error: { code: 'invalid-job', pointer: '/widht' } });
});

t.test('help lists options and fields', async (t) => {
  t.match(await firstlight('render --help'), { code: 0, stdout: /--output OUT.*--camera\.azimuth/s });
  t.match(await firstlight('--version'), { code: 0, stdout: /^\d+\.\d+\.\d+/ });
  t.match(await firstlight([]), { code: 2, stderr: /render.*serve.*worker.*batch.*doctor/s });
});

t.test('doctor passes here', async (t) => {
  const { code, stdout } = await firstlight('doctor');
  t.equal(code, 0, stdout);
  t.match(stdout, /ok +Binding.*ok +Driver.*ok +Adapter.*ok +Redis.*ok +Render/s);
});

t.test('with no driver and no Redis, the remedies are given', onLinux, async (t) => {
  const doctor = await firstlight('doctor', { ...NO_DRIVER, PATH: cwd });
  t.match(doctor, { code: 1, stdout: /FAILED +Adapter.*mesa-vulkan-drivers.*\nFAILED +Redis.*redis-server/ });
  const render = await firstlight('render scene/job.json -o none', NO_DRIVER);
  t.match(render, { code: 1, stderr: /^firstlight: .*mesa-vulkan-drivers.*\n$/ });
  t.notOk(fs.existsSync(path.join(cwd, 'none')));
});

t.test('a world kept on disk gives the same picture, and a bad cache costs only time', async (t) => {
  const picture = async (cache) => {
    const args = ['render', 'scene/red box.glb', '-o', 'kept.png', '--width', '32', '--height', '32', '--json'];
    const { stdout, stderr } = await firstlight([...args, '--cache-folder', cache]);
    const bytes = fs.readFileSync(path.join(cwd, 'kept.png')).toString('hex');
    return { stderr, bytes, prefiltered: JSON.parse(stdout).stats.worldsPrefiltered };
  };
  const fresh = await picture('off');
  t.match(fresh, { stderr: /^$/, prefiltered: 1 });
  t.notOk(fs.existsSync(path.join(cwd, 'off')));
  t.strictSame(await picture('cache'), fresh);
  t.strictSame(await picture('cache'), { ...fresh, prefiltered: 0 });

  for (const name of filesUnder(path.join(cwd, 'cache'))) fs.truncateSync(path.join(cwd, 'cache', name), 100);
  t.strictSame(await picture('cache'), fresh, 'damaged files');
  t.strictSame(await picture('typo.json/cache'), fresh, 'a folder that cannot be made');
});
