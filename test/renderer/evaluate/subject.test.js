import sharp from 'sharp';
import t from 'tap';
import { boxOfPositions } from '#renderer/math/box.js';
import { near, loadScene, verticesOf } from '../../support/evaluator.js';
import { BOX, GltfBuilder, QUAD } from '../../support/gltf.js';

const FLAT = [-Math.SQRT1_2, 0, 0, Math.SQRT1_2];
const CLEAR_PNG = await sharp({ create: { width: 64, height: 64, channels: 4, background: '#ffffff00' } })
  .png()
  .toBuffer();

/** A unit box that stands on the origin, with whatever `add` puts beside it. */
async function staged(add, job = {}, geometry = BOX) {
  const model = new GltfBuilder();
  model.node({ name: 'Product', mesh: model.mesh(geometry), translation: [0, 0.5, 0] });
  add(model);
  return loadScene({ model: 'a.glb', ground: true, ...job }, { 'a.glb': model.glb() });
}

const withMore = (positions, indices) => ({
  POSITION: [...BOX.POSITION, ...positions],
  indices: [...BOX.indices, ...indices.map((index) => index + BOX.POSITION.length / 3)],
});
const inward = { POSITION: BOX.POSITION, indices: BOX.indices.toReversed() };
const node = (name, geometry, fields, material) => (model) =>
  model.node({
    name,
    mesh: model.mesh(geometry, material && { material: model.material(material(model)) }),
    ...fields,
  });
const helper = (material, geometry = BOX) => node('Helper', geometry, { scale: [9, 9, 9] }, material);
const nothing = () => undefined;
const floor = node('Slab', QUAD, { rotation: FLAT, scale: [60, 60, 60] });
const scrap = node('Scrap', QUAD, { translation: [40, -25, 0], scale: [0.01, 0.01, 0.01] });

const alone = await staged(nothing);
const frameOf = ({ cameras, scene }) => [...cameras[0].worldFromCamera, scene.groundHeight];
const codesOf = ({ warnings }) => warnings.map(({ code }) => code).filter((code) => code.endsWith('-ignored'));

t.test('what nobody can see is neither framed nor stood on, and needs no warning', async (t) => {
  const clearColors = Array.from({ length: 24 }, () => [1, 1, 1, 0]).flat();
  const cases = {
    'a scale of 1e-12': [node('Hidden', BOX, { translation: [5, -5, 0], scale: [1e-12, 1e-12, 1e-12] })],
    'a scale that leaves a line': [node('Hidden', BOX, { scale: [0, 30, 0] })],
    'alpha 0': [helper(() => ({ alphaMode: 'BLEND', pbrMetallicRoughness: { baseColorFactor: [1, 1, 1, 0] } }))],
    'alpha under the cutoff': [
      helper(() => ({ alphaMode: 'MASK', pbrMetallicRoughness: { baseColorFactor: [1, 1, 1, 0.2] } })),
    ],
    'a clear texture': [
      helper((model) => ({ alphaMode: 'BLEND', pbrMetallicRoughness: { baseColorTexture: model.texture(CLEAR_PNG) } })),
    ],
    'a faint wisp': [
      node('Wisp', BOX, { translation: [1, 0, 0], scale: [1, 0.05, 0.05] }, () => ({
        alphaMode: 'BLEND',
        pbrMetallicRoughness: { baseColorFactor: [1, 1, 1, 0.03] },
      })),
    ],
    'clear vertex colours': [helper(() => ({ alphaMode: 'BLEND' }), { ...BOX, COLOR_0: clearColors })],
    "alpha 0 from the job's material": [helper(() => ({ name: 'proxy' })), { materials: { proxy: { alpha: 0 } } }],
    'triangles of no area': [nothing, {}, withMore([0, 0, 0, 0, -2, 0, 0, -1, 0, 3, 3, 3], [0, 1, 2, 3, 3, 0])],
  };
  for (const [name, [add, job, geometry]] of Object.entries(cases)) {
    const evaluated = await staged(add, { ...job, repair: false }, geometry);
    near(t, frameOf(evaluated), frameOf(alone), name);
    t.same(codesOf(evaluated), []);
  }
});

t.test('strays and backdrops are left out with a warning, unless repair is off', async (t) => {
  const farPoints = { POSITION: [90, 0, 0, -70, -40, 10, 0, 30, 80] };
  const [STRAY, BACKDROP] = ['stray-ignored', 'backdrop-ignored'];
  const wall = node('Wall', QUAD, { translation: [0, 20, -6], scale: [60, 40, 1] });
  const sheet = [-50, -0.5, 50, 50, -0.5, 50, 50, -0.5, -50, -50, -0.5, -50];
  const cases = [
    ['Scrap', [STRAY], scrap],
    ['Marker', [STRAY], node('Marker', BOX, { translation: [0, -20, 3], scale: [0.1, 0.1, 0.1] })],
    ['Dots', [STRAY], (model) => model.node({ name: 'Dots', mesh: model.mesh(farPoints, { mode: 0 }) })],
    ['a part of "Product"', [STRAY], nothing, withMore([80, -9, 0, 80.01, -9, 0, 80, -8.99, 0], [0, 1, 2])],
    ['a part of "Product"', [BACKDROP], nothing, withMore(sheet, QUAD.indices)],
    ['Slab', [BACKDROP], floor],
    ['Wall', [BACKDROP], (model) => [floor(model), wall(model)]],
    ['Slab', [BACKDROP, STRAY], (model) => [floor(model), scrap(model)]],
    ['Shell', [BACKDROP], node('Shell', inward, { scale: [15, 15, 15] })],
    ['Shell', [BACKDROP], node('Shell', BOX, { scale: [500, 500, 500] })],
  ];
  for (const [named, codes, add, geometry] of cases) {
    const evaluated = await staged(add, {}, geometry);
    near(t, frameOf(evaluated), frameOf(alone), named);
    t.same(codesOf(evaluated), codes);
    t.match(evaluated.warnings.find(({ code }) => code === codes[0]).message, new RegExp(`${named}.*"repair": false`));
    const kept = await staged(add, { repair: false }, geometry);
    t.ok(Math.hypot(...frameOf(kept).slice(12, 15)) > 20 && codesOf(kept).length === 0, 'with repair off');
  }
});

t.test(
  'a dome that would leave the subject in the dark is not drawn, unless it is lit or a camera is placed',
  async (t) => {
    const dome = (model) => [floor(model), node('Dome', inward, { scale: [200, 200, 200] })(model)];
    const drawn = async (job) => (await staged(dome, job)).scene.meshes.nodes.map(({ name }) => name);
    t.same(await drawn({}), ['Product', 'Slab']);
    t.match((await staged(dome)).warnings.find(({ code }) => code === 'backdrop-hidden').message, /"Dome"/);
    for (const job of [
      { repair: false },
      { camera: { position: [0, 1, 5] } },
      { lights: [{ type: 'point', position: [0, 3, 0] }] },
    ]) {
      t.same(await drawn(job), ['Product', 'Slab', 'Dome']);
    }
  },
);

t.test('a point cloud is framed without its outliers', async (t) => {
  const grid = Array.from({ length: 1000 }, (_, i) => [i % 10, Math.floor(i / 10) % 10, Math.floor(i / 100)]).flat();
  const model = new GltfBuilder();
  model.node({ mesh: model.mesh({ POSITION: [...grid, 900, 0, 0, -300, -700, 50, 0, 0, 400] }, { mode: 0 }) });
  const { scene } = await loadScene({ model: 'a.glb' }, { 'a.glb': model.glb() });
  t.same(boxOfPositions(scene.subject()), { min: [0, 0, 0], max: [9, 9, 9] });
});

t.test('a file that is plainly right is framed whole', async (t) => {
  const cases = {
    'two of a kind, far apart': node('Twin', BOX, { translation: [50, 0.5, 0] }),
    'a small moon': node('Moon', BOX, { translation: [4, 0, 0], scale: [0.2, 0.2, 0.2] }),
    'a loose screw': node('Screw', BOX, { translation: [0, 1.5, 0], scale: [0.02, 0.02, 0.02] }),
    'a rug': node('Floor', QUAD, { rotation: FLAT, scale: [4, 4, 4] }),
    'a case around a small part': node('Case', BOX, { scale: [14, 14, 14] }),
    'a block under a small part': node('Block', BOX, { translation: [0, -10, 0], scale: [40, 20, 40] }),
    'a knob on a door': node('Door', BOX, { translation: [8, 0, -1], scale: [20, 50, 1] }),
  };
  for (const [name, add] of Object.entries(cases)) {
    const [evaluated, whole] = [await staged(add), await staged(add, { repair: false })];
    t.same([frameOf(evaluated), codesOf(evaluated)], [frameOf(whole), []], name);
  }
  const placed = await loadScene({ objects: [{ shape: 'box' }, { shape: 'plane', scale: 100 }] });
  t.equal(boxOfPositions(placed.scene.subject()).max[0], 50, "the job's own floor is meant");
});

t.test('a small part that flies off stays in the subject', async (t) => {
  const evaluated = await staged(
    (model) => {
      const spark = node('Spark', BOX, { scale: [0.02, 0.02, 0.02] })(model);
      model.clip({ node: spark, path: 'translation' }, [0, 1], [0, 1, 0, 30, 1, 0]);
    },
    { frames: { end: 2, fps: 2 } },
  );
  near(t, boxOfPositions(evaluated.at(1).subject()).max[0], 30.01, 'at the end');
});

t.test('normalize and onGround measure the subject', async (t) => {
  const { scene } = await staged(scrap, { normalize: true, onGround: true });
  const product = boxOfPositions(verticesOf(scene.meshes.nodes.find(({ name }) => name === 'Product')).flat());
  near(t, [product.min, product.max], [-0.5, 0, -0.5, 0.5, 1, 0.5], 'its box');
});

t.test('margin leaves its share clear, and a shared distance keeps one scale', async (t) => {
  const plank = { width: 100, height: 100, objects: [{ shape: 'box', scale: [4, 1, 1] }] };
  const front = { azimuth: 0, elevation: 0, projection: 'orthographic' };
  for (const margin of [0, 0.2]) {
    const { cameras } = await loadScene({ ...plank, camera: { ...front, margin } });
    near(t, cameras[0].fx * 4, 100 * (1 - 2 * margin), `a margin of ${margin}`);
  }
  const views = [{ azimuth: 0 }, { azimuth: 90 }];
  const flat = await loadScene({ ...plank, camera: { ...front, distance: 'shared' }, views });
  near(
    t,
    flat.cameras.map(({ fx }) => fx),
    [22, 22],
    'the widest view decides',
  );
  const deep = await loadScene({ ...plank, camera: { elevation: 0, distance: 'shared' }, views });
  const [ahead, beside] = deep.cameras.map(({ worldFromCamera }) => Math.hypot(...worldFromCamera.slice(12, 15)));
  near(t, [beside, (deep.cameras[0].fx * 4) / (ahead - 0.5)], [ahead, 88], 'in perspective too');
});
