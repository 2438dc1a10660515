import t from 'tap';
import { render } from '../../support/render.js';
import { glowing, MATTE, MIRROR, room, sameBytes } from '../../support/scenes.js';

const walls = Array(6).fill('wall');
const NEXT_DOOR = 4.8;
/** Two closed rooms under a bright sky, each with a lamp, a crate and a probe. The camera is in the first. */
const house = {
  width: 32,
  height: 32,
  format: 'exr',
  indirect: false,
  camera: { position: [0, 0, 1.5], target: [0, 0, 0] },
  world: { color: [1, 1, 1] },
  objects: [
    ...room(4, walls),
    ...room(4, walls, [NEXT_DOOR, 0, 0]),
    { shape: 'sphere', material: 'mirror' },
    { name: 'near', shape: 'box', material: 'near', position: [-1, -1.5, 1] },
    { name: 'far', shape: 'box', material: 'far', position: [NEXT_DOOR, -1.5, 1] },
    { name: 'outside', shape: 'box', position: [0, 0, -6] },
  ],
  materials: { wall: MATTE, mirror: MIRROR, near: MATTE, far: MATTE },
  lights: [
    { type: 'point', name: 'near', position: [0, 1.7, 0], intensity: 4, range: 6, radius: 0.05 },
    { type: 'point', name: 'far', position: [NEXT_DOOR + 1, 0, 0], intensity: 4, range: 3 },
  ],
  probes: [{ position: [0, 1, 0], size: [4, 6, 4], resolution: 64 }],
};
const nextDoor = { position: [NEXT_DOOR, 0, 0], size: [4, 4, 4], resolution: 32 };

/** Checks how many probes each of three frames captures, and that the last is the same when rendered alone. */
async function expectCaptures(t, job, [path, from, to], expected) {
  const keys = [[0, from], [1, to]]; // prettier-ignore
  const sequence = { ...job, animation: { curves: [{ path, keys }] }, frames: { end: 2, fps: 2 } };
  const { stats, outputs } = await render(sequence);
  const captures = stats.frames.map(({ probesCaptured }) => probesCaptured);
  t.same(captures, expected, path);
  const alone = await render(sequence, {}, { frames: [2] });
  t.ok(sameBytes(outputs[2], alone.outputs[0]), `${path}: a frame alone`);
  return outputs;
}

t.test('what a wall hides from a probe does not capture it again', async (t) => {
  for (const change of [
    ['camera.position.x', 0, 0.2],
    ['objects.far.position.z', 1, -1],
    ['objects.outside.position.x', 0, 0.5],
    ['materials.far.roughness', 1, 0.2],
    ['lights.far.intensity', 4, 4000],
    ['lights.far.position.y', 0, 1],
    ['world.strength', 1, 8],
  ]) {
    await expectCaptures(t, house, change, [1, 0, 0]);
  }
});

t.test('what it sees does, and the mirror shows it', async (t) => {
  for (const change of [
    ['objects.near.position.x', -1, 1],
    ['materials.near.metallic', 0, 1],
    ['lights.near.intensity', 4, 8],
  ]) {
    const outputs = await expectCaptures(t, house, change, [1, 1, 1]);
    t.notOk(sameBytes(outputs[0], outputs[2]));
  }
});

t.test('of two probes, only the one that sees the change is captured', async (t) => {
  const job = { ...house, probes: [...house.probes, nextDoor] };
  await expectCaptures(t, job, ['objects.far.position.z', 1, -1], [2, 1, 1]);
});

t.test('a thing that comes into sight is noticed', async (t) => {
  await expectCaptures(t, house, ['objects.outside.position.z', -6, -1.2], [1, 0, 1]);
  await expectCaptures(t, house, ['objects.near.position.z', 1, 9], [1, 1, 0]);
});

t.test('a hidden thing counts if its shadow can fall on what the probe sees', async (t) => {
  const yard = {
    ...house,
    world: { color: [0, 0, 0] },
    objects: [
      { shape: 'plane', material: 'wall', position: [0, -1, 0], scale: 20 },
      { shape: 'sphere', material: 'mirror' },
      { shape: 'box', material: 'wall', position: [0, 3, 0], scale: [4, 0.1, 4] },
      { name: 'bird', shape: 'box', position: [0, 8, 0] },
    ],
    lights: [{ type: 'sun', direction: [0, -1, 0.6] }],
  };
  const outputs = await expectCaptures(t, yard, ['objects.bird.position.x', -1, 1], [1, 1, 1]);
  t.notOk(sameBytes(outputs[0], outputs[2]));
  const unlit = { ...yard, lights: [{ type: 'point', position: [0, 2, 1] }] };
  await expectCaptures(t, unlit, ['objects.bird.position.x', -1, 1], [1, 0, 0]);
});

t.test('a probe that sees the sky follows the world', async (t) => {
  const open = { ...house, objects: house.objects.toSpliced(2, 1) };
  await expectCaptures(t, open, ['world.strength', 1, 8], [1, 1, 1]);
});

t.test('a thing that is captured apart counts in whole, even where it passes through a wall', async (t) => {
  const beam = { shape: 'box', material: 'wall', position: [1.8, -0.5, 1.2], scale: [8, 0.6, 0.6] };
  const lights = [house.lights[0], { type: 'point', name: 'far', position: [4, 0.3, 0.6], range: 1.5 }];
  await expectCaptures(
    t,
    { ...house, objects: [...house.objects, beam], lights },
    ['lights.far.intensity', 1, 4000],
    [1, 1, 1],
  );
});

t.test('a mirror in a closed room shows what the camera does: fog, and light beyond half floats', async (t) => {
  const dark = { ...house, lights: [], camera: { position: [0, 0, 1.5], target: [0, 0, 0], fov: 90 } };
  const mirrorOverDirect = async (job) => {
    const { image } = await render(job);
    return image.pixel(16, 16)[0] / image.pixel(16, 1)[0];
  };
  const fog = await mirrorOverDirect({ ...dark, volumes: [{ size: [3, 3, 3], density: 0.5 }] });
  t.ok(fog > 0.75, `fog: ${fog}`);
  const glow = await mirrorOverDirect({ ...dark, materials: { ...house.materials, wall: glowing([2e5, 2e5, 2e5]) } });
  t.ok(Math.abs(glow - 1) < 0.03, `glowing walls: ${glow}`);
});
