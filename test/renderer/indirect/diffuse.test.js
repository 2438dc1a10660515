import t from 'tap';
import { render } from '../../support/render.js';
import { glowing, MATTE, mean, room, sameBytes, worstError } from '../../support/scenes.js';

const DARK = { color: [0, 0, 0] };
const SUN = { type: 'sun', direction: [0.3, -1, 0.2], intensity: 1000 };
const grey = (albedo) => ({ ...MATTE, baseColor: [albedo, albedo, albedo] });

function inRoom({ size = 4, wall = grey(0.5), objects = [], materials, ...rest } = {}) {
  return {
    width: 40,
    height: 30,
    format: 'exr',
    world: DARK,
    camera: { position: [0.1 * size, 0, 0.35 * size], target: [-0.1 * size, -0.1 * size, 0], fov: 80 },
    objects: [...room(size, Array(6).fill('wall')), ...objects],
    materials: { wall, ...materials },
    ...rest,
  };
}
const values = (image, channel = 'R') => [...image.channels[channel]];

t.test('a room whose walls all glow reads 1 / (1 - albedo), whatever its size', async (t) => {
  for (const [size, albedo] of [
    [4, 0.5],
    [0.05, 0.8],
    [500, 0.9],
  ]) {
    const { image, stats } = await render(inRoom({ size, wall: { ...grey(albedo), emission: [1, 1, 1] } }));
    t.equal(stats.indirect, true, 'it turns itself on indoors');
    const ratios = values(image).map((value) => value * (1 - albedo));
    t.ok(Math.abs(mean(ratios) - 1) < 0.02, `${size} m at albedo ${albedo}: ${mean(ratios)}`);
    t.ok(worstError(ratios, (ratio) => ratio - 1) < 0.05, `every pixel: ${worstError(ratios, (ratio) => ratio - 1)}`);
  }
});

t.test('inside a sphere, bounces add the same light everywhere', async (t) => {
  // Every patch of a sphere sees every other equally, so a lamp of I gives I·ρ²/(πR²(1 - ρ)) beyond its direct light.
  const job = {
    ...inRoom({ wall: { ...grey(0.6), doubleSided: true } }),
    objects: [{ shape: 'sphere', scale: 4, material: 'wall' }],
    lights: [{ type: 'point', position: [0.3, 0.8, 0], intensity: 10 }],
  };
  const [bounced, direct] = [await render(job), await render({ ...job, indirect: false })];
  const expected = (10 * 0.6 ** 2) / (Math.PI * 4 * 0.4);
  const added = values(bounced.image).map((value, i) => (value - direct.image.channels.R[i]) / expected);
  t.ok(worstError(added, (ratio) => ratio - 1) < 0.05, `${mean(added)}`);
  t.match(direct.stats, { indirect: false, raysTraced: 0 });
});

t.test('a sealed room is black under the sun and the sky, and so is its haze', async (t) => {
  const outside = { world: { color: [50, 50, 50] }, lights: [SUN] };
  const thin = room(4, Array(6).fill('wall')).map(({ scale, position, ...rest }) => ({
    ...rest,
    scale: scale.map((side) => (side < 1 ? 0.05 : 4.1)),
    position: position.map((at) => Math.sign(at) * 2.025),
  }));
  const { image } = await render({ ...inRoom(outside), objects: thin });
  t.ok(Math.max(...values(image)) < 1e-3, `${Math.max(...values(image))}`);
  const hazy = await render(inRoom({ world: outside.world, volumes: [{ size: [6, 6, 6], density: 0.1 }] }));
  t.ok(Math.max(...values(hazy.image)) < 1e-3, `${Math.max(...values(hazy.image))}`);
});

t.test('haze in a glowing room scatters as much light as it hides', async (t) => {
  const job = inRoom({ wall: glowing([1, 1, 1]), indirect: true });
  const volumes = [{ size: [3.9, 3.9, 3.9], density: 0.1, color: [1, 1, 1], shadow: false }];
  const { image } = await render({ ...job, volumes });
  t.ok(worstError(values(image), (value) => value - 1) < 0.05, `${mean(values(image))}`);
});

t.test('light does not pass a thin wall, even between two views of one job', async (t) => {
  const view = (x) => ({ position: [x, 0, 1], target: [0, -2, -1], fov: 80 });
  const { outputs, image, stats } = await render({
    ...inRoom({
      objects: [
        { shape: 'box', position: [0.13, 0, 0], scale: [0.05, 4.2, 4.2], material: 'wall' },
        { shape: 'sphere', position: [1, 0, 0], scale: 0.5, material: 'bulb' },
      ],
      materials: { bulb: glowing([500, 500, 500]) },
    }),
    camera: undefined,
    views: [view(-1.5), view(1.7), view(-1)],
  });
  t.equal(Math.max(...values(image)), 0);
  t.notOk(sameBytes(outputs[0], outputs[1]), 'the other room is lit');
  t.equal(stats.irradianceCachesBuilt, 2, 'the views of one room share their bounce light');
});

t.test('a small, bright mesh lights a floor as a lamp does', async (t) => {
  const { image } = await render({
    width: 32,
    height: 32,
    format: 'exr',
    indirect: true,
    world: DARK,
    camera: { projection: 'orthographic', height: 2, position: [0, 0.5, 0], target: [0, 0, 0], up: [0, 0, -1] },
    objects: [
      { shape: 'plane', scale: 10, material: 'floor' },
      { shape: 'sphere', position: [0, 2, 0], scale: 0.02, material: 'bulb' },
    ],
    materials: { floor: MATTE, bulb: glowing([1e4, 1e4, 1e4]) },
  });
  const errors = values(image).map((value, i) => {
    const squared = 4 + [i % 32, i >> 5].reduce((sum, at) => sum + ((at + 0.5) / 16 - 1) ** 2, 0);
    return value / ((1e4 * 0.01 ** 2 * 2) / squared ** 1.5) - 1;
  });
  t.ok(worstError(errors, Number) < 0.06, `${worstError(errors, Number)}`);
});

t.test('colour bleeds from where a surface has it', async (t) => {
  const { image } = await render({
    width: 32,
    height: 8,
    format: 'exr',
    indirect: true,
    world: DARK,
    lights: [{ type: 'sun', direction: [0, -1, 0], intensity: Math.PI, shadow: false }],
    camera: { projection: 'orthographic', height: 1, position: [0, 0.3, 3], target: [0, 0.3, 0] },
    objects: [
      { shape: 'plane', scale: 200, material: 'floor' },
      { shape: 'box', position: [0, 0.5, 0], scale: [6, 1, 0.1], material: 'white' },
    ],
    materials: { white: MATTE, floor: { ...MATTE, baseColor: 'position.x < 0 ? [0.2, 0, 0] : [0, 0, 0.2]' } },
  });
  const [left, right] = [image.pixel(1, 3), image.pixel(30, 3)];
  t.ok(left[0] > 3 * left[2] && right[2] > 3 * right[0], `${left} and ${right}`);
  t.ok(Math.abs((left[0] + left[2]) / 0.1 - 1) < 0.1, 'an upright wall gets half of a wide floor');
});

t.test('"auto" leaves it off in the open at standard, and a job without it traces nothing', async (t) => {
  const job = { width: 16, height: 16, objects: [{ shape: 'box' }] };
  t.match((await render(job)).stats, { indirect: false, raysTraced: 0 });
  t.match((await render({ ...inRoom(), quality: 'draft' })).stats, { indirect: false, raysTraced: 0 });
  const yard = inRoom();
  yard.objects.splice(2, 1);
  yard.camera.position[1] = 1.2;
  t.equal((await render(yard)).stats.indirect, false);
});

t.test('the same job gives the same bytes, and a frame alone equals its sequence', async (t) => {
  const bulb = { shape: 'sphere', scale: 0.4, material: 'bulb', traits: [{ type: 'spin' }] };
  const job = inRoom({ objects: [{ ...bulb, position: [0.5, 1, 0] }], materials: { bulb: glowing([30, 20, 10]) } });
  const sequence = { ...job, turntable: 12 };
  const pair = await render(sequence, {}, { frames: [0, 1] });
  const alone = await render(sequence, {}, { frames: [1] });
  t.ok(sameBytes(pair.outputs[1], alone.outputs[0]));
});

t.test('high sends a preview before most of its rays, and stops when asked', async (t) => {
  const job = { ...inRoom({ wall: { ...grey(0.5), emission: [1, 1, 1] } }), quality: 'high', samples: 8 };
  let previews = 0;
  await t.rejects(render(job, {}, { preview: () => previews++, shouldStop: () => previews > 0 }), {
    name: 'RenderStopped',
  });
  t.equal(previews, 1);
});
