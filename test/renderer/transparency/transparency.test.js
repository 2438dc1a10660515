import t from 'tap';
import { splitIntoBands } from '#renderer/transparency/bands.js';
import { BOX, GltfBuilder, paint, QUAD } from '../../support/gltf.js';
import { render } from '../../support/render.js';
import { floorScene, MATTE, sameBytes, worstError } from '../../support/scenes.js';

const FROM_THE_FRONT = {
  width: 32,
  height: 32,
  format: 'exr',
  indirect: false,
  world: { color: [0, 0, 0] },
  camera: { projection: 'orthographic', height: 1, position: [0, 0, 5], target: [0, 0, 0] },
};
const FACING = [90, 0, 0];
const near = (actual, expected, tolerance = 0.004) =>
  expected.every((value, i) => Math.abs(actual[i] - value) < tolerance);

/** One primitive of cards that fill the picture. Each has a linear colour, and a depth at its left and right edge. */
function cardsGlb(cards) {
  const geometry = { POSITION: [], COLOR_0: [], indices: [] };
  for (const [i, { color, left, right = left }] of cards.entries()) {
    geometry.POSITION.push(-1, -1, left, 1, -1, right, 1, 1, right, -1, 1, left);
    geometry.COLOR_0.push(...color, ...color, ...color, ...color);
    geometry.indices.push(...QUAD.indices.map((index) => i * 4 + index));
  }
  const builder = new GltfBuilder();
  const material = builder.material({ alphaMode: 'BLEND', extensions: { KHR_materials_unlit: {} } });
  builder.node({ mesh: builder.mesh(geometry, { material }) });
  return { 'cards.glb': builder.glb() };
}

/** Premultiplied, for cards listed from the furthest. */
const over = (cards) =>
  cards.reduce(
    (under, { color }) => under.map((value, i) => value * (1 - color[3]) + (i < 3 ? color[i] : 1) * color[3]),
    [0, 0, 0, 0],
  );

const stack = (count, alpha) =>
  Array.from({ length: count }, (_, i) => ({ color: [i / count, (i % 3) / 2, 1 - i / count, alpha], left: i / count }));
const shuffled = (list) => list.map((_, i) => list[(i * 37) % list.length]);

t.test('layers within one mesh blend by depth, whatever the order of their triangles', async (t) => {
  const cards = stack(50, 0.06);
  for (const quality of ['draft', 'standard', 'high']) {
    const job = { ...FROM_THE_FRONT, model: 'cards.glb', quality, samples: 2 };
    const [inOrder, mixed] = [await render(job, cardsGlb(cards)), await render(job, cardsGlb(shuffled(cards)))];
    t.ok(near(mixed.image.pixel(9, 20), over(cards)), quality);
    t.ok(sameBytes(inOrder.outputs[0], mixed.outputs[0]));
  }
});

t.test('where cards cross, each is in front on its own side, and a solid one hides the rest', async (t) => {
  const red = { color: [1, 0, 0, 0.7], left: 1, right: -1 };
  const blue = { color: [0, 0, 1, 0.7], left: -1, right: 1 };
  const solid = { color: [0, 1, 0, 1], left: -0.8 };
  const hidden = { color: [1, 1, 1, 0.9], left: -0.9 };
  const { image } = await render({ ...FROM_THE_FRONT, model: 'cards.glb' }, cardsGlb([red, solid, blue, hidden]));
  t.ok(near(image.pixel(14, 16), over([solid, blue, red])));
  t.ok(near(image.pixel(17, 16), over([solid, red, blue])));
});

t.test('more fragments than one buffer holds are drawn in bands, with none lost', async (t) => {
  const cards = stack(56, 0.05);
  const job = {
    ...FROM_THE_FRONT,
    width: 256,
    height: 256,
    quality: 'draft',
    model: 'cards.glb',
    // Glass that changes nothing covers the right half, in the middle of the stack.
    objects: [{ shape: 'plane', rotation: FACING, position: [0.5, 0, 0.51], material: 'air' }],
    materials: { air: { ...MATTE, transmission: 1, roughness: 0, ior: 1 } },
  };
  const { image } = await render(job, cardsGlb(cards));
  const expected = over(cards);
  for (const [i, channel] of ['R', 'G', 'B', 'A'].entries()) {
    t.ok(worstError([...image.channels[channel]], (value) => value - expected[i]) < 0.004, channel);
  }
});

t.test('bands cover every row once, and hold no more than they may', (t) => {
  const rows = Array.from({ length: 200 }, (_, y) => (y * 7919) % 50);
  const bands = splitIntoBands(rows, 120);
  const parts = bands.map(({ y, height }) => rows.slice(y, y + height));
  t.same(parts.flat(), rows);
  t.ok(parts.every((part) => part.reduce((sum, count) => sum + count) <= 120));
  t.end();
});

t.test('a blended surface behind an opaque edge shows only in the samples that the edge leaves', async (t) => {
  const { image } = await render({
    ...FROM_THE_FRONT,
    objects: [
      { shape: 'box', scale: [0.5, 0.5, 0.1], rotation: [0, 0, 20], material: 'red' },
      { shape: 'plane', scale: 2, rotation: FACING, position: [0, 0, -1], material: 'veil' },
    ],
    materials: { red: { unlit: true, baseColor: [1, 0, 0] }, veil: { unlit: true, baseColor: [0, 0, 1], alpha: 0.5 } },
  });
  const { R, B } = image.channels;
  t.ok(R.some((value) => value > 0.2 && value < 0.8));
  t.ok(worstError([...R.keys()], (i) => B[i] - (1 - R[i]) / 2) < 0.002);
});

t.test('the solid parts of a blended material get and cast the shadows of an opaque one', async (t) => {
  const image = await paint(16, 16, (x, y) => [255, 255, 255, x === 8 && y === 8 ? 250 : 255])
    .png()
    .toBuffer();
  const renderAs = (alphaMode) => {
    const builder = new GltfBuilder();
    const pbrMetallicRoughness = { baseColorTexture: builder.texture(image), metallicFactor: 0 };
    const mesh = builder.mesh(BOX, { material: builder.material({ alphaMode, pbrMetallicRoughness }) });
    builder.node({ mesh, translation: [0, 1, 0], scale: [2, 2, 2] });
    builder.node({ mesh, translation: [0, -0.05, 0], scale: [6, 0.1, 6] });
    const lights = [{ type: 'sun', direction: [1, -2, 0.5], intensity: 1 }];
    const job = floorScene({ world: { color: [0.5, 0.5, 0.5] }, lights });
    return render({ ...job, objects: [{ model: 'm.glb' }], materials: {} }, { 'm.glb': builder.glb() });
  };
  const [opaque, blended] = [(await renderAs('OPAQUE')).image.channels.R, (await renderAs('BLEND')).image.channels.R];
  t.ok(opaque[32 * 64 + 41] < 0.6 * opaque[10 * 64 + 10], 'there is a shadow beside the box');
  const meanError = opaque.reduce((sum, value, i) => sum + Math.abs(value - blended[i]), 0) / opaque.length;
  t.ok(meanError < 0.004, `${meanError}`);
});

t.test('glass', async (t) => {
  const pane = (material, z) => ({ shape: 'plane', scale: 2, rotation: FACING, position: [0, 0, z], material });
  // With an index of 1 nothing is reflected, so each pane only multiplies by its colour.
  const glass = (baseColor, more) => ({ ...MATTE, baseColor, transmission: 1, roughness: 0, ior: 1, ...more });
  const materials = {
    white: { unlit: true, baseColor: [1, 1, 1] },
    black: { unlit: true, baseColor: [0, 0, 0] },
    clear: glass([1, 1, 1]),
    yellow: glass([1, 0.8, 0.2]),
    cyan: glass([0.5, 1, 1]),
    frosted: glass([1, 1, 1], { roughness: 1, ior: 1.5 }),
    veil: { unlit: true, baseColor: [0, 1, 0], alpha: 0.5 },
  };
  const draw = async (objects, more) => (await render({ ...FROM_THE_FRONT, materials, objects, ...more })).image;

  const layers = [
    pane('yellow', 0),
    pane('veil', 1),
    pane('cyan', -1),
    pane('clear', 0.5),
    pane('veil', -0.5),
    pane('white', -2),
  ];
  const expected = [(0.5 * 0.5) / 2, (1 * 0.8) / 2 + 0.5, (0.5 * 0.2) / 2, 1];
  for (const quality of ['draft', 'standard']) {
    t.ok(
      near((await draw(layers, { quality })).pixel(16, 16), expected, 0.01),
      `shows glass and veils behind it at ${quality}`,
    );
  }

  const edge = [pane('white', -2), { ...pane('black', -1.5), position: [1, 0, -1.5] }, pane('clear', 1)];
  t.ok((await draw(edge)).pixel(17, 16)[0] < 0.01);
  t.ok(
    (await draw([...edge, pane('frosted', 0)])).pixel(17, 16)[0] > 0.1,
    'frosted glass still blurs behind a clear pane',
  );
});
