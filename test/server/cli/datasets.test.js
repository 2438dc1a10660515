import fs from 'node:fs';
import path from 'node:path';
import t from 'tap';
import { runCommand } from '../../support/command.js';
import { boxGlb } from '../../support/gltf.js';
import { filesUnder, scratchFolder } from '../../support/scratch.js';

const page = fs.readFileSync(new URL('../../../docs/datasets.md', import.meta.url), 'utf8');
const blocks = (language) =>
  [...page.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(([, text]) => text);

const cwd = scratchFolder(t, {
  'models/lamp.glb': boxGlb(),
  'models/chair.glb': boxGlb([0, 0, 1]),
  'bin.json': blocks('json')[0],
});
const read = (file) => JSON.parse(fs.readFileSync(path.join(cwd, file), 'utf8'));
const filesIn = (folder) => filesUnder(path.join(cwd, folder));
/** Only the sizes differ from the page. */
const run = (line) =>
  runCommand(
    `${line.replace('--size 512', '--size 32').replace(/(count|turntable) \d+/, '$1 8')} --quality draft`
      .split(' ')
      .slice(1),
    { cwd },
  );
const commands = blocks('sh').flatMap((block) => block.trim().split('\n'));

t.test("the manual's commands go from a folder of models to each kind of data set", async (t) => {
  for (const line of commands) t.has(await run(line), { code: 0 }, line);

  const { frames, camera_angle_x } = read('nerf/chair/transforms.json');
  t.same(
    frames.map(({ file_path }) => file_path),
    filesIn('nerf/chair').filter((name) => name.endsWith('.png')),
  );
  t.equal(camera_angle_x.toFixed(9), (Math.PI / 6).toFixed(9));
  t.same(
    ['train', 'val', 'test'].map((split) => read(`nerf/lamp/transforms_${split}.json`).frames.length),
    [7, 1, 1],
  );
  t.same(filesIn('splats/lamp/sparse'), ['0/cameras.txt', '0/images.txt', '0/points3D.txt']);
  t.equal(Object.keys(read('pose/scene_gt.json')).length, 24);
  t.same(
    Object.values(read('pose/models/models_info.json')).map(({ label, size_x }) => [label, size_x]),
    [
      ['chair', 1000],
      ['lamp', 1000],
    ],
  );
  t.equal(filesIn('flow/chair').filter((name) => name.endsWith('.flo')).length, 16);
});

t.test('a batch joins its COCO files, also when its jobs are already done', async (t) => {
  const joined = read('detect/coco.json');
  const { images, annotations, categories } = joined;
  t.same(
    categories.map(({ id, name }) => [id, name]),
    [
      [1, 'chair'],
      [2, 'lamp'],
    ],
  );
  t.same(
    images.map(({ file_name }) => file_name),
    filesIn('detect').filter((name) => name.endsWith('.jpg')),
  );
  t.same(
    annotations.map(({ id, image_id, category_id }) => [id, image_id, category_id]),
    images.map(({ id, file_name }) => [id, id, file_name.startsWith('chair/') ? 1 : 2]),
  );
  fs.rmSync(path.join(cwd, 'detect/coco.json'));
  t.match(await run(commands.find((line) => line.includes('-o detect'))), { code: 0, stderr: /2 already done/ });
  t.same(read('detect/coco.json'), joined);
});

t.test('a data set needs a folder', async (t) => {
  t.match(await run('firstlight render bin.json -o one.png'), { code: 2, stderr: /Give -o a folder/ });
});
