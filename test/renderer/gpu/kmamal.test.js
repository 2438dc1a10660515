// Runs the command from a copy of the package beside which @kmamal/gpu is installed.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import t from 'tap';
import { runCommand } from '../../support/command.js';
import { readImage } from '../../support/images.js';
import { render } from '../../support/render.js';
import { MATTE, mean, MIRROR } from '../../support/scenes.js';
import { chequeredBox } from '../../support/textured-models.js';

const root = fileURLToPath(new URL('../../..', import.meta.url));
const files = { 'box.glb': await chequeredBox(), 'veil.glb': await chequeredBox({ alphaMode: 'BLEND' }) };
const standIn = `module.exports = require(${JSON.stringify(path.join(root, 'test/support/kmamal-stand-in.cjs'))});`;
const cwd = t.testdir({ ...files, node_modules: { '@kmamal': { gpu: { 'index.js': standIn } } } });
for (const name of ['dist', 'package.json'])
  fs.cpSync(path.join(root, name), path.join(cwd, name), { recursive: true });

async function firstlight(...args) {
  const log = path.join(cwd, 'log');
  fs.writeFileSync(log, '');
  const options = { bin: path.join(cwd, 'dist/server/cli/main.js'), cwd, env: { STAND_IN_LOG: log } };
  return { ...(await runCommand(args, options)), events: fs.readFileSync(log, 'utf8').split('\n') };
}

async function renderOnBoth(t, job) {
  fs.writeFileSync(path.join(cwd, 'job.json'), JSON.stringify(job));
  const [run, expected] = await Promise.all([firstlight('render', 'job.json', '-o', 'out.exr'), render(job, files)]);
  t.equal(run.code, 0, run.stderr);
  const [ours, theirs] = [await readImage(fs.readFileSync(path.join(cwd, 'out.exr'))), expected.image];
  const differences = [...theirs.channels.G].map((value, i) => Math.abs(value - ours.channels.G[i]));
  t.ok(mean(differences) < 0.005 * mean([...theirs.channels.G]), 'it is the picture that the other binding gives');
  return run.events;
}

const scene = {
  width: 48,
  height: 48,
  format: 'exr',
  camera: { position: [2, 2, 4], target: [0, 0.5, 0] },
  objects: [
    { model: 'box.glb', position: [0, 0.5, 0] },
    { shape: 'plane', scale: 8, material: 'matte' },
  ],
  materials: { matte: MATTE },
  lights: [{ type: 'spot', position: [-2, 3, 1], target: [0, 0, 0], intensity: 20, radius: 0.1 }],
};

t.test('a textured, shadowed model, a blended one, a probe and a volume render on it', async (t) => {
  const events = await renderOnBoth(t, {
    ...scene,
    objects: [
      ...scene.objects,
      { shape: 'sphere', position: [1.2, 0.5, 0], material: 'mirror' },
      { model: 'veil.glb', position: [0.5, 0.5, 1.5] },
    ],
    materials: { matte: MATTE, mirror: MIRROR },
    probes: [{ position: [1, 1.5, 0], resolution: 16 }],
    volumes: [{ position: [0, 1.5, 0], size: [4, 3, 4], density: 0.1 }],
  });
  t.equal(events.filter((event) => event.startsWith('loaded')).length, 1, 'it is preferred, and one thread loads it');
});

t.test('light bounces on it', async (t) => {
  await renderOnBoth(t, { ...scene, width: 16, height: 16, indirect: true });
});

t.test('a picture of many samples does not wait for the device after each', async (t) => {
  const job = {
    ...scene,
    width: 16,
    height: 16,
    quality: 'high',
    samples: 128,
    indirect: false,
    world: { color: [0, 0, 0] },
  };
  const events = await renderOnBoth(t, job);
  t.ok(events.filter((event) => event === 'waited').length < 64);
});

t.test('doctor names the binding and lists the adapters', async (t) => {
  const { stdout } = await firstlight('doctor', '--adapter', '0');
  t.match(stdout, /ok +Binding +Dawn from @kmamal\/gpu\n.*ok +Adapter .*ok +Cards +0: \w.*ok +Render/s);
});
