import fs from 'node:fs';
import path from 'node:path';
import t from 'tap';
import { runCommand } from '../../support/command.js';
import { BOX, boxGlb, oneMesh, paint } from '../../support/gltf.js';
import { scratchFolder } from '../../support/scratch.js';

const SMALL = '--size 8 --quality draft';
const texture = await paint(2, 2, () => [10, 200, 10])
  .png()
  .toBuffer();

function textured(name, uri) {
  const model = oneMesh(BOX, (builder) => ({ pbrMetallicRoughness: { baseColorTexture: builder.texture(uri) } }));
  return { [`models/${name}.gltf`]: model.gltf(`${name}.bin`), [`models/${name}.bin`]: model.binary };
}

const cwd = scratchFolder(t, {
  ...textured('chair', 'chair.png'),
  // This one reads the file that another job would write, in another letter case.
  ...textured('table', 'BOX.png'),
  'models/box.glb': boxGlb(),
  'models/plain.glb': boxGlb(),
  'models/chair.png': texture,
  'models/box.png': texture,
  'models/plain.png': 'an earlier render',
  'maps/spin-0001.png': texture,
  'spin.json': {
    objects: [{ shape: 'box' }],
    textures: { map: { type: 'image', file: 'map' } },
    files: { map: 'maps/spin-0001.png' },
  },
});
fs.symlinkSync('models', path.join(cwd, 'link'));
const firstlight = (line) => runCommand(`${line} ${SMALL}`.split(' '), { cwd });
const read = (file) => fs.readFileSync(path.join(cwd, file));

t.setTimeout(600_000);

t.test('batch fails the jobs that would write over what any job reads, and renders the rest', async (t) => {
  const { code, stderr } = await firstlight('batch models -o models');
  t.equal(code, 1);
  t.match(stderr, /failed: models\/box.glb: "models\/box.png" was not written, because models\/table.gltf reads/);
  t.match(stderr, /failed: models\/chair.gltf: "models\/chair.png" was not written/);
  t.match(stderr, /2 rendered, 0 already done, 2 failed/);
  t.strictSame([read('models/chair.png'), read('models/box.png')], [texture, texture]);
  t.equal(read('models/plain.png').toString('latin1', 1, 4), 'PNG', 'a file that no job reads is replaced');
});

t.test('render refuses too, by any path and for any of its outputs', async (t) => {
  const direct = await firstlight('render models/chair.gltf -o link/chair.png --json');
  t.match([direct.code, JSON.parse(direct.stdout).error.code], [1, 'overwrites-input']);
  const frame = await firstlight('render spin.json -o maps/spin.png --turntable 3');
  t.match(frame, { code: 1, stderr: /"maps\/spin-0001.png" was not written/ });
  t.strictSame([read('models/chair.png'), read('maps/spin-0001.png')], [texture, texture]);
});

t.test('frames of an earlier, longer sequence get a warning', async (t) => {
  const leftOver = (folder) => {
    fs.mkdirSync(path.join(cwd, folder), { recursive: true });
    for (const name of ['image-0001', 'image-0002', 'image-0003', 'other-0009'])
      fs.writeFileSync(path.join(cwd, folder, `${name}.png`), '');
  };
  const warning = /^warning: .*earlier sequence: 2 files, from image-0002.png to image-0003.png\.$/m;
  leftOver('frames');
  t.match(await firstlight('render models/box.glb -o frames --turntable 2'), { code: 0, stderr: warning });
  leftOver('all/box');
  t.match(await firstlight('batch models/box.glb -o all --turntable 2'), { code: 0, stderr: warning });
});
