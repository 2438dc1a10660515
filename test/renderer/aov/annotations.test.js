import t from 'tap';
import { near } from '../../support/evaluator.js';
import { BOX, GltfBuilder } from '../../support/gltf.js';
import { readImage } from '../../support/images.js';
import { pixelsWhere, PLAIN } from '../../support/passes.js';
import { render } from '../../support/render.js';

/** Ten pixels a metre, with the origin in the middle. */
const FRONT = { position: [0, 0, 20], rotation: [0, 0, 0], height: 6 };
const BASE = { ...PLAIN, width: 80, height: 60, passes: ['instanceId'], camera: FRONT };

const pair = new GltfBuilder();
for (const x of [10, 13]) pair.node({ mesh: pair.mesh(BOX), translation: [x, 0, 0] });
const row = new GltfBuilder();
const TRANSLATION = row.accessor([-2, 0, 0, 0, 0, 0, 2, 0, 0], 3);
row.node({
  name: 'post',
  mesh: row.mesh(BOX),
  extensions: { EXT_mesh_gpu_instancing: { attributes: { TRANSLATION } } },
});
row.json.extensionsUsed = ['EXT_mesh_gpu_instancing'];
const files = { 'kit/pair.glb': pair.glb(), 'row.glb': row.glb() };

t.test('each object has one id, a box, a visible fraction and a pose', async (t) => {
  const objects = [
    { name: 'unseen', shape: 'box', visible: false },
    { model: 'kit/pair.glb', normalize: true, scale: 4, position: [0, 2, 0] },
    { name: 'behind', label: 'crate', shape: 'box', scale: 2, position: [-1, -1, 0] },
    { name: 'front', label: 'crate', shape: 'box', position: [-0.5, -0.5, 3] },
    { name: 'leaving', shape: 'box', scale: [4, 1, 1], position: [5, -1, 0] },
  ];
  const { image, outputs } = await render({ ...BASE, objects }, files);
  const { annotations, transforms } = outputs[0];
  t.same(
    annotations.map(({ id, label, bbox, area, visibleFraction }) => [id, label, bbox, area, visibleFraction]),
    [
      [2, 'pair', [20, 5, 40, 10], 200, 1],
      [3, 'crate', [20, 30, 20, 20], 300, 0.75],
      [4, 'crate', [30, 30, 10, 10], 100, 1],
      [5, 'leaving', [70, 35, 10, 10], 100, 0.25],
    ],
  );
  for (const { id, area } of annotations)
    t.equal(pixelsWhere(image.channels['InstanceId.X'], (at) => at === id).length, area);
  const [{ worldFromObject, box3d }] = annotations;
  near(t, worldFromObject, [1, 0, 0, -11.5, 0, 1, 0, 2, 0, 0, 1, 0, 0, 0, 0, 1], "from the model's own coordinates");
  near(
    t,
    [box3d.center, box3d.size, box3d.corners[0], box3d.corners[7]],
    [0, 2, 0, 4, 1, 1, -2, 1.5, -0.5, 2, 2.5, 0.5],
    'its box',
  );
  t.same(transforms, [{ name: 'kit/pair.glb', worldFromObject }], 'the applied transform is in the record');
});

t.test('instances and particles get ids of their own where asked', async (t) => {
  const points = {
    location: [
      [-2, -2, 0],
      [2, -2, 0],
    ],
  };
  const job = (idPerInstance) => ({
    ...BASE,
    objects: [{ name: 'fence', model: 'row.glb', position: [0, 1, 0], idPerInstance }],
    particles: [{ name: 'grain', label: 'seed', shape: 'box', points, idPerInstance }],
  });
  const listOf = ({ outputs }) =>
    outputs[0].annotations.map(({ id, name, area, box3d }) => [id, name, area, box3d.center]);
  t.same(listOf(await render(job(false), files)), [
    [1, 'fence', 300, [0, 1, 0]],
    [2, 'grain', 200, [0, -2, 0]],
  ]);
  t.same(listOf(await render(job(true), files)), [
    [3, 'fence[0]', 100, [-2, 1, 0]],
    [4, 'fence[1]', 100, [0, 1, 0]],
    [5, 'fence[2]', 100, [2, 1, 0]],
    [6, 'grain[0]', 100, [-2, -2, 0]],
    [7, 'grain[1]', 100, [2, -2, 0]],
  ]);
});

t.test('many objects that each fill the picture are sampled within a budget', async (t) => {
  // Each is three pictures wide and high, and shows one strip of the picture, 4 pixels wide.
  const objects = Array.from({ length: 100 }, (_, i) => ({
    shape: 'box',
    scale: [48, 48, 0.01],
    position: [16 + 0.16 * i, 0, i / 10],
  }));
  const { outputs } = await render({ ...BASE, width: 400, height: 400, objects, camera: { ...FRONT, height: 16 } });
  const errors = outputs[0].annotations.map(
    ({ visibleFraction }, i) => visibleFraction / (1600 / (1200 * (800 - 4 * i))) - 1,
  );
  near(t, errors, Array(100).fill(0), 'each fraction is within 2% of its true value', 0.02);
});

t.test('visible fractions hold through other lenses', async (t) => {
  const objects = [
    { shape: 'sphere', position: [0, 0, -3], scale: 2 },
    { shape: 'box', position: [0, -2, -1.5], scale: [8, 4, 0.01] },
    { shape: 'sphere', position: [2, 1.5, -3] },
  ];
  const intrinsics = { fx: 70, fy: 70, cx: 80, cy: 60, distortion: [-0.1, 0.02] };
  for (const lens of [{ intrinsics }, { projection: 'equirectangular' }]) {
    const camera = { position: [0, 0, 0], target: [0, 0, -1], ...lens };
    const [half, , whole] = (await render({ ...BASE, width: 160, height: 120, objects, camera })).outputs[0]
      .annotations;
    near(t, half.visibleFraction, 0.5, 'half hidden', 0.02);
    t.equal(whole.visibleFraction, 1);
  }
});

t.test('depthScale gives fixed steps, and warns of what does not fit', async (t) => {
  const objects = [{ shape: 'box' }, { shape: 'box', position: [2, 0, -60] }];
  const { outputs, warnings } = await render({ ...BASE, format: 'png', passes: ['depth'], depthScale: 0.001, objects });
  const depth = await readImage(outputs[1].bytes);
  t.same(
    [40, 60, 0].map((x) => Math.round(65535 * depth.pixel(x, 30)[0])),
    [19500, 0, 0],
  );
  t.same(outputs[1].encoding, { scale: 0.001, offset: 0 });
  t.same(
    warnings.map(({ code }) => code),
    ['depth-out-of-range'],
  );
});
