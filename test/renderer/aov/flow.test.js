import t from 'tap';
import { rotateVector, turnAbout } from '#renderer/math/transform.js';
import { add, scale } from '#renderer/math/vector.js';
import { GltfBuilder, QUAD } from '../../support/gltf.js';
import { readImage } from '../../support/images.js';
import { below, centerOf, pixelsWhere, PLAIN, project, vectorAt, worst } from '../../support/passes.js';
import { render } from '../../support/render.js';

const BASE = { ...PLAIN, width: 64, height: 48, passes: ['flow', 'position', 'instanceId'] };
const CAMERA = { position: [0.5, 1, 4], target: [0, 0, 0], fov: 40 };
const driven = (drivers) => ({ drivers: Object.entries(drivers).map(([path, expression]) => ({ path, expression })) });

/** Holds both flows to `moved(point, seconds, id)` as `cameraAt(frames)` sees it. */
function checkFlow(t, { image, outputs }, name, moved, { fps = 24, cameraAt = () => outputs[0].camera } = {}) {
  const ids = image.channels['InstanceId.X'];
  const hits = pixelsWhere(ids, Boolean);
  for (const [layer, frames] of Object.entries({ Flow: 1, FlowBack: -1 })) {
    const error = worst(hits, (pixel) => {
      const there = project(cameraAt(frames), moved(vectorAt(image, 'Position', pixel), frames / fps, ids[pixel]));
      const [flow, here] = [vectorAt(image, layer, pixel, 'XY'), centerOf(image, pixel)];
      const across = (there[0] - here[0] - flow[0]) % image.width;
      return Math.hypot(Math.min(Math.abs(across), image.width - Math.abs(across)), there[1] - here[1] - flow[1]);
    });
    below(t, error, 0.01, `${name}, ${layer}: pixels of error`);
  }
  t.ok(worst(hits, (pixel) => Math.hypot(...vectorAt(image, 'Flow', pixel, 'XY'))) > 0.5, `${name} moves`);
}

const LENSES = {
  pinhole: CAMERA,
  orthographic: { position: [0.5, 1, 4], target: [0, 0, 0], height: 4 },
  distorted: {
    ...CAMERA,
    fov: undefined,
    intrinsics: { fx: 50, fy: 52, cx: 30, cy: 25, distortion: [-0.2, 0.05, 0.01] },
  },
  panorama: { position: [2, 0.2, 0.1], projection: 'equirectangular' },
};

t.test('objects that slide, turn and stand, through each lens', async (t) => {
  const objects = [
    { name: 'slides', shape: 'sphere', position: [0, 0.8, 0] },
    { name: 'turns', shape: 'box', rotation: [0, 0, 0] },
    { name: 'flattened', shape: 'plane', position: [0, -0.6, 0], scale: [3, 0, 3] },
    { name: 'stands', shape: 'box', position: [-1.3, 0, 0], scale: 0.5 },
  ];
  const animation = driven({
    'objects.slides.position.z': '3 * (time - 1)',
    'objects.turns.rotation.y': '200 * time',
    'objects.flattened.position.x': '2 * (time - 1)',
  });
  const motions = [
    (point, seconds) => add(point, [0, 0, 3 * seconds]),
    (point, seconds) => rotateVector(turnAbout([0, 1, 0], 200 * seconds), point),
    (point, seconds) => add(point, [2 * seconds, 0, 0]),
    (point) => point,
  ];
  for (const [name, camera] of Object.entries(LENSES)) {
    const result = await render({ ...BASE, objects, animation, camera, frames: { start: 10, end: 10, fps: 10 } });
    checkFlow(t, result, name, (point, seconds, id) => motions[id - 1](point, seconds), { fps: 10 });
    const { channels } = result.image;
    const still = pixelsWhere(channels['InstanceId.X'], (id) => id === 0 || id === 4);
    t.equal(
      worst(still, (pixel) => Math.abs(channels['Flow.X'][pixel])),
      0,
      'what stands still has exactly none',
    );
  }
});

t.test('a camera that moves and zooms', async (t) => {
  const animation = driven({ 'camera.position.x': '4 * time', 'camera.fov': '40 + 30 * time' });
  const { outputs } = await render({
    ...BASE,
    objects: [{ shape: 'box' }],
    camera: CAMERA,
    animation,
    frames: { start: 1, end: 3 },
  });
  const middle = { image: await readImage(outputs[1].bytes), outputs };
  checkFlow(t, middle, 'the camera', (point) => point, { cameraAt: (frames) => outputs[1 + frames].camera });
});

t.test('a visible world moves with the rotation of the camera alone', async (t) => {
  const { image } = await render({
    ...BASE,
    world: { color: [1, 1, 1], visible: true },
    camera: { position: [0, 0, 0], rotation: [0, 0, 0], projection: 'equirectangular' },
    animation: driven({ 'camera.rotation.y': '24 * 45 * time', 'camera.position.x': '100 * time' }),
    time: 0,
  });
  const errors = image.channels['Flow.X'].map((flow) => Math.abs(flow - 64 / 8));
  below(t, Math.max(...errors), 1e-3, 'an eighth of a turn to the left moves all of a panorama right by an eighth');
});

t.test('skins and morphs', async (t) => {
  const morphed = new GltfBuilder();
  const stretch = QUAD.POSITION.map((value, i) => (i % 3 === 0 ? 6 * value : 0));
  morphed.node({ mesh: morphed.mesh(QUAD, { targets: [{ POSITION: morphed.accessor(stretch, 3) }] }) });
  morphed.clip({ node: 0, path: 'weights' }, [0, 1], [0, 1]);
  const job = { ...BASE, model: 'a.glb', camera: CAMERA, time: 0.25 };
  const widened = ([x, y, z], seconds) => [(x * (2.5 + 6 * seconds)) / 2.5, y, z];
  checkFlow(t, await render(job, { 'a.glb': morphed.glb() }), 'a morph', widened);

  // The top edge follows the second joint, and the bottom edge the first.
  const skinned = new GltfBuilder();
  const onTop = [0, 1, 2, 3].map((vertex) => Number(QUAD.POSITION[3 * vertex + 1] > 0));
  const JOINTS_0 = Uint8Array.from(onTop.flatMap((joint) => [joint, 0, 0, 0]));
  const mesh = skinned.mesh({ ...QUAD, JOINTS_0, WEIGHTS_0: onTop.flatMap(() => [1, 0, 0, 0]) });
  const joints = [skinned.node(), skinned.node()];
  skinned.node({ mesh, skin: skinned.add('skins', { joints }) });
  skinned.clip({ node: joints[0], path: 'translation' }, [0, 1], [0, 0, 0, -3, 0, 0]);
  const sheared = ([x, y, z], seconds) => [x - 3 * seconds * (0.5 - y), y, z];
  checkFlow(t, await render(job, { 'a.glb': skinned.glb() }), 'a skin', sheared);
});

t.test('particles, also those that are born or die within a frame', async (t) => {
  const emitter = { rate: 48, lifetime: 0.25, speed: 6, spread: 0, gravity: 0, size: 0.3, position: [0, -0.8, 0] };
  for (const time of [1, undefined]) {
    const result = await render({ ...BASE, camera: CAMERA, particles: [{ emitter }], time });
    checkFlow(t, result, `at time ${time}`, (point, seconds) => add(point, scale([0, 6, 0], seconds)));
  }
});

t.test('beside a PNG, flow is two .flo files', async (t) => {
  const job = { ...BASE, passes: ['flow'], objects: [{ shape: 'box' }], turntable: 24, frames: { start: 0, end: 0 } };
  const { image } = await render(job);
  const { outputs } = await render({ ...job, format: 'png' });
  t.same(
    outputs.map(({ name }) => name),
    ['image-0000.png', 'image-0000-flow.flo', 'image-0000-flowBack.flo'],
  );
  for (const [index, layer] of ['Flow', 'FlowBack'].entries()) {
    const file = Buffer.from(outputs[index + 1].bytes);
    t.same(
      [file.toString('latin1', 0, 4), file.readInt32LE(4), file.readInt32LE(8), file.length],
      ['PIEH', 64, 48, 12 + 8 * 64 * 48],
    );
    const middle = 24 * 64 + 32;
    t.same(
      [0, 4].map((at) => file.readFloatLE(12 + 8 * middle + at)),
      vectorAt(image, layer, middle, 'XY'),
    );
  }
  t.ok(image.channels['Flow.X'][24 * 64 + 32] > 1, 'a turntable moves the near side to the right');
});
