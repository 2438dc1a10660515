import t from 'tap';
import { BOX, GltfBuilder, QUAD } from '../../support/gltf.js';
import { render } from '../../support/render.js';
import { glowing, MATTE, room, sameBytes } from '../../support/scenes.js';

const FRONT = {
  width: 48,
  height: 48,
  indirect: false,
  camera: { projection: 'orthographic', height: 3, position: [0, 0, 9], target: [0, 0, 0] },
};
const levelsAt = (image, x, y) =>
  image
    .pixel(x, y)
    .slice(0, 3)
    .map((value) => Math.round(value * 255));
const within = (found, expected, levels) => expected.every((value, i) => Math.abs(found[i] - value) <= levels);

/** A pale box in the middle, an unlit card to its left, a green screen to its right, and a lamp straight above. */
function showroom(candela) {
  const model = new GltfBuilder();
  const add = (geometry, x, material) =>
    model.node({ mesh: model.mesh(geometry, { material: model.material(material) }), translation: [x, 0, 0] });
  const colored = (...color) => ({ pbrMetallicRoughness: { baseColorFactor: [...color, 1], metallicFactor: 0 } });
  add(BOX, 0, colored(0.5, 0.5, 0.5));
  add(QUAD, -1, { ...colored(0.0212, 0.2159, 1), extensions: { KHR_materials_unlit: {} } });
  add(QUAD, 1, { ...colored(0, 0, 0), emissiveFactor: [0, 0.6, 0] });
  model.json.extensions = { KHR_lights_punctual: { lights: [{ type: 'point', intensity: candela }] } };
  model.node({ translation: [0, 5, 3], extensions: { KHR_lights_punctual: { light: 0 } } });
  return { 'm.glb': model.glb() };
}

t.test('unlit colours come out as they are, alone or beside lit surfaces', async (t) => {
  const colors = { white: [255, 255, 255], dark: [40, 40, 40], red: [255, 10, 0] };
  const hex = (color) => `#${Buffer.from(color).toString('hex')}`;
  const materials = Object.fromEntries(
    Object.entries(colors).map(([name, color]) => [name, { unlit: true, baseColor: hex(color) }]),
  );
  const swatches = Object.keys(colors).map((material, i) => ({ shape: 'box', material, position: [i - 1, 0, 0] }));
  const lit = { shape: 'box', material: 'lit', position: [0, 1, 0] };
  for (const [objects, quality] of [
    [swatches, 'standard'],
    [[...swatches, lit], 'standard'],
    [[...swatches, lit], 'high'],
  ]) {
    const job = { ...FRONT, objects, quality, samples: 3, materials: { ...materials, lit: glowing([0.5, 0.5, 0.5]) } };
    const { image } = await render(job);
    t.ok(
      Object.values(colors).every((color, i) => within(levelsAt(image, 8 + 16 * i, 24), color, 1)),
      quality,
    );
    if (objects.includes(lit)) t.ok(within(levelsAt(image, 24, 8), [181, 181, 181], 1), 'the rest is tone mapped');
  }
});

t.test("a model's lamp is dimmed by itself", async (t) => {
  const job = { ...FRONT, model: 'm.glb' };
  const [faint, bright, brighter] = [
    await render(job, showroom(0.001)),
    await render(job, showroom(5e4)),
    await render(job, showroom(5e6)),
  ];
  t.equal(faint.stats.exposure, 0, 'a lamp that does no harm is left alone');
  t.ok(within(levelsAt(bright.image, 8, 24), [40, 128, 255], 1), 'unlit');
  t.ok(levelsAt(bright.image, 40, 24)[1] >= levelsAt(faint.image, 40, 24)[1], 'emissive');
  const [without, lit] = [faint, bright].map(({ image }) => levelsAt(image, 24, 24)[0]);
  t.ok(lit > without + 10 && lit < 245, `the lamp adds to the studio: ${without} and ${lit}`);
  t.ok(Math.abs(bright.stats.exposure - brighter.stats.exposure - Math.log2(100)) < 0.05);

  const auto = await render({ ...job, exposure: 'auto' }, showroom(5e4));
  t.ok(within(levelsAt(auto.image, 8, 24), [40, 128, 255], 1), '"auto" keeps unlit colours too');
  const again = await render(job, showroom(5e4));
  t.ok(sameBytes(bright.outputs[0], again.outputs[0]));
});

t.test('"auto" exposes a room for its walls, however bright the window', async (t) => {
  const wallLevel = async (window) => {
    const { image } = await render({
      width: 48,
      height: 32,
      exposure: 'auto',
      world: { color: [0, 0, 0] },
      camera: { position: [0, 0, 1.5], target: [0, 0, 0], fov: 60 },
      objects: [
        ...room(4, Array(6).fill('wall')),
        { shape: 'box', material: 'window', position: [-1, 0, -2], scale: [2, 3, 0.1] },
      ],
      materials: { wall: { ...MATTE, ...glowing([0.01, 0.01, 0.01]) }, window: glowing([window, window, window]) },
    });
    return levelsAt(image, 36, 16)[0];
  };
  for (const window of [0.2, 50]) t.ok(Math.abs((await wallLevel(window)) - 132) < 8);
});
