import t from 'tap';
import { BOX, GltfBuilder } from '../../support/gltf.js';
import { render } from '../../support/render.js';
import { mean } from '../../support/scenes.js';

const [POINTS, LINES] = [0, 1];
const FRONT = { projection: 'orthographic', height: 2, position: [0, 0, 5], target: [0, 0, 0] };
const unlit = (level) => ({
  pbrMetallicRoughness: { baseColorFactor: [level, level, level, 1] },
  extensions: { KHR_materials_unlit: {} },
});
const sum = (values) => values.reduce((total, value) => total + value, 0);

/** Each part is a geometry, a mode and a material. */
async function draw(parts, job, node) {
  const builder = new GltfBuilder();
  for (const [geometry, mode, material] of parts) {
    builder.node({ mesh: builder.mesh(geometry, { mode, material: material && builder.material(material) }), ...node });
  }
  const document = { model: 'm.glb', width: 64, height: 64, format: 'exr', camera: FRONT, ...job };
  return (await render(document, { 'm.glb': builder.glb() })).image.channels;
}

t.test('a line is one pixel wide all the way, even from behind the camera', async (t) => {
  const { A } = await draw([[{ POSITION: [-5, -0.04, 0, 5, 0.03, 0] }, LINES, unlit(1)]], { width: 200, height: 40 });
  const columns = Array.from({ length: 200 }, (_, x) => sum(A.filter((_, i) => i % 200 === x)));
  t.ok(columns.every((ink) => Math.abs(ink - 1) <= 0.25) && Math.abs(mean(columns) - 1) < 0.02);

  const camera = { position: [0, 1, 0], target: [0, 1, -1], fov: 90 };
  const passing = await draw([[{ POSITION: [0.001, 0, 5, 0.001, 0, -4] }, LINES, unlit(1)]], { camera });
  t.ok(Math.abs(sum(passing.A) - 24) < 1, 'from the bottom edge to 8 pixels under the horizon');
});

t.test('lines on a face keep their ink, and lines behind it stay hidden', async (t) => {
  const job = { camera: { position: [1, 1.6, 3], target: [0, 0, 0] }, width: 96, height: 96 };
  const inkAt = async (y) => {
    const POSITION = [-0.3, 0, 0.3].flatMap((z) => [-0.4, y, z, 0.4, y, z]);
    return sum(
      (
        await draw(
          [
            [BOX, 4, unlit(0)],
            [{ POSITION }, LINES, unlit(1)],
          ],
          job,
        )
      ).R,
    );
  };
  t.ok(Math.abs((await inkAt(0.5)) / (await inkAt(0.52)) - 1) < 0.06);
  t.equal(await inkAt(0.3), 0);
});

t.test('lines are lit like everything else, and can be left out', async (t) => {
  const parts = [
    [{ POSITION: [-1, 0.8, 0, 1, 0.8, 0] }, LINES],
    [BOX, 4, unlit(0)],
  ];
  t.equal(sum((await draw(parts, { world: { color: [0, 0, 0] } })).R), 0);
  t.ok(Math.abs(sum((await draw(parts, { world: { color: [0.5, 0.5, 0.5], shadow: false } })).R) - 32) < 1);
  t.equal(sum((await draw(parts, { lines: false })).A), 32 * 32);
});

t.test('points close the surface that they sample, at any density and scale', async (t) => {
  for (const [side, scale] of [
    [80, 1],
    [160, 0.01],
  ]) {
    const POSITION = Array.from({ length: side * side }, (_, i) => [
      (i % side) / side - 0.5,
      Math.floor(i / side) / side - 0.5,
      0,
    ]);
    const camera = { ...FRONT, height: 0.1 * scale };
    const job = { camera, passes: ['objectId'] };
    const channels = await draw([[{ POSITION: POSITION.flat() }, POINTS]], job, { scale: [scale, scale, scale] });
    t.ok(mean(channels.A) > 0.99);
    t.ok(
      channels[Object.keys(channels).find((name) => /objectId/i.test(name))].every(Boolean),
      'in the data passes too',
    );
  }
});

t.test('pointSize is a diameter in metres', async (t) => {
  const { A } = await draw([[{ POSITION: [0.1, 0, 0] }, POINTS]], { pointSize: 1 }, { scale: [3, 3, 3] });
  t.ok(Math.abs(sum(A) / (Math.PI * 16 ** 2) - 1) < 0.01);
});
