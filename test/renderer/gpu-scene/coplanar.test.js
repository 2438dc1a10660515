import t from 'tap';
import { facesOf, findOverlaps } from '#renderer/gpu-scene/coplanar-triangles.js';
import { BOX, GltfBuilder, QUAD } from '../../support/gltf.js';
import { render } from '../../support/render.js';

const [RED, GREEN, BLUE] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
const JOB = {
  width: 64,
  height: 64,
  format: 'exr',
  world: { color: [0, 0, 0] },
  camera: { position: [1.3, 0.9, 2.4], target: [0, 0, 0] },
};

/** A card on the box's front, or `lift` in front of it. */
const card = (width, height, lift = 0) => ({
  POSITION: QUAD.POSITION.map((value, i) => [value * width + 0.03, value * height - 0.02, 0.5 + lift][i % 3]),
  indices: QUAD.indices,
});
const reversed = (geometry) => ({ ...geometry, indices: [3, 1, 0, 3, 2, 1] });

/** Each part is a geometry and its colour. With `merged` they are one primitive with vertex colours. */
function glbOf(parts, { merged, material: more } = {}) {
  const builder = new GltfBuilder();
  const add = (geometry, color) => {
    const pbrMetallicRoughness = { baseColorFactor: [...color, 1] };
    const material = builder.material({ pbrMetallicRoughness, extensions: { KHR_materials_unlit: {} }, ...more });
    builder.node({ mesh: builder.mesh(geometry, { material }), rotation: [0.1, 0.2, 0.05, Math.sqrt(0.9475)] });
  };
  const all = { POSITION: [], COLOR_0: [], indices: [] };
  for (const [{ POSITION, indices }, color] of parts) {
    if (!merged) add({ POSITION, indices }, color);
    all.indices.push(...indices.map((index) => index + all.POSITION.length / 3));
    all.POSITION.push(...POSITION);
    all.COLOR_0.push(...POSITION.map((_, i) => color[i % 3]));
  }
  if (merged) add(all, [1, 1, 1]);
  return { 'm.glb': builder.glb() };
}

async function inks(files, job) {
  const { channels } = (await render({ ...JOB, model: 'm.glb', ...job }, files)).image;
  return ['R', 'G', 'B'].map((name) => channels[name].reduce((sum, value) => sum + value, 0));
}
const alike = (found, expected) => expected.every((value, i) => Math.abs(found[i] - value) <= 0.01 * value + 0.5);

t.test('labels in the plane of a face show as whole as labels just in front of it', async (t) => {
  const stack = (lift) => [
    [BOX, BLUE],
    [card(0.8, 0.7, lift), RED],
    [card(0.3, 0.4, 2 * lift), GREEN],
  ];
  const expected = await inks(glbOf(stack(0.0005)));
  t.ok(expected.every((ink) => ink > 20));
  t.ok(alike(await inks(glbOf(stack(0))), expected), 'as nodes');
  t.ok(alike(await inks(glbOf(stack(0).reverse())), expected), 'listed before the face');
  t.ok(alike(await inks(glbOf(stack(0), { merged: true })), expected), 'within one mesh');
  t.ok(alike(await inks(glbOf(stack(0), { material: { alphaMode: 'BLEND' } })), expected), 'blended');
  const camera = { ...JOB.camera, projection: 'orthographic', height: 2 };
  t.ok(alike(await inks(glbOf(stack(0)), { camera }), await inks(glbOf(stack(0.0005)), { camera })), 'orthographic');

  const albedo = async (lift) =>
    (await render({ ...JOB, model: 'm.glb', passes: ['albedo'] }, glbOf(stack(lift)))).image.channels;
  const [flush, lifted] = [await albedo(0), await albedo(0.0005)];
  const name = Object.keys(flush).find((each) => /albedo.*R/i.test(each));
  t.ok(flush[name].filter((value, i) => Math.abs(value - lifted[name][i]) > 0.01).length <= 3, 'in the data passes');
});

t.test('of two double-sided copies back to back, each shows from its own front', async (t) => {
  for (const merged of [false, true]) {
    const files = glbOf(
      [
        [card(1, 1), RED],
        [reversed(card(1, 1)), BLUE],
      ],
      { merged, material: { doubleSided: true } },
    );
    const front = await inks(files);
    const back = await inks(files, { camera: { position: [0.3, 0.9, -2.4], target: [0, 0, 0] } });
    t.ok(front[0] > 100 && front[2] < 0.5 && back[2] > 100 && back[0] < 0.5, `${front} and ${back}`);
  }
});

t.test('triangles overlap only if they share a plane and more than an edge', (t) => {
  const overlaps = (...triangles) => {
    const corners = Float64Array.from(triangles.flat());
    const found = [];
    const tolerances = new Float64Array(triangles.length).fill(1e-5);
    findOverlaps(
      { corners, tolerances },
      facesOf(corners),
      new Int32Array(tolerances.length).fill(-1),
      ({ a, b, opposed }) => found.push([a, b, opposed]),
    );
    return found;
  };
  const base = [0, 0, 0, 1, 0, 0, 0, 1, 0];
  t.same(overlaps(base, [1, 0, 0, 1, 1, 0, 0, 1, 0]), []);
  t.same(overlaps(base, [0, 0, 0.001, 1, 0, 0.001, 0, 1, 0.001]), []);
  t.same(overlaps(base, [0.001, 0.001, 0, 0.002, 0.001, 0, 0.001, 0.002, 0]), [[0, 1, false]]);
  t.same(overlaps(base, [0, 0, 0, 0, 1, 0, 1, 1, 0]), [[0, 1, true]]);
  t.end();
});
