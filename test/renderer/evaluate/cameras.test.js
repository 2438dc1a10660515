import fc from 'fast-check';
import t from 'tap';
import { cameraRecord } from '#renderer/scene/camera-record.js';
import { BOX, oneMesh, QUAD } from '../../support/gltf.js';
import { frameColumn, near, refuses, loadScene, verticesOf } from '../../support/evaluator.js';

const objects = [{ shape: 'box', name: 'box' }];

/** As a user of OpenCV would, from the output's record. */
function project({ K, projection, opencv }, point) {
  const [x, y, z] = opencv.cameraFromWorld.map(
    (row) => row[0] * point[0] + row[1] * point[1] + row[2] * point[2] + row[3],
  );
  const depth = projection === 'perspective' ? z : 1;
  return [(K[0][0] * x) / depth + K[0][2], (K[1][1] * y) / depth + K[1][2], z];
}

/** Where the scene's vertices land, as shares of the picture. */
function coverage({ scene, cameras, job }, view = 0) {
  const record = cameraRecord(cameras[view], [0, 0, 0]);
  const pixels = scene.meshes.nodes.flatMap(verticesOf).map((vertex) => project(record, vertex));
  const ends = (axis, size) =>
    [Math.min, Math.max].map((pick) => pixels.reduce((end, p) => pick(end, p[axis] / size), pixels[0][axis] / size));
  const [[left, right], [top, bottom]] = [ends(0, job.width), ends(1, job.height)];
  return {
    fill: Math.max(right - left, bottom - top),
    center: [(left + right) / 2, (top + bottom) / 2],
    inside: Math.min(left, top) > 0 && Math.max(right, bottom) < 1 && ends(2, 1)[0] > 0,
  };
}

t.test('a placed camera has the K and the pose of its pinhole', async (t) => {
  const camera = { position: [0, 1, 5], target: [0, 1, 0], fov: 90 };
  const { cameras, scene } = await loadScene({ objects, width: 200, height: 100, camera });
  const record = cameraRecord(cameras[0], scene.origin);
  near(
    t,
    record.K,
    [
      [50, 0, 100],
      [0, 50, 50],
      [0, 0, 1],
    ],
    'K',
  );
  near(
    t,
    record.gltf.worldFromCamera,
    [
      [1, 0, 0, 0],
      [0, 1, 0, 1],
      [0, 0, 1, 5],
      [0, 0, 0, 1],
    ],
    'glTF',
  );
  near(
    t,
    record.opencv.cameraFromWorld,
    [
      [1, 0, 0, 0],
      [0, -1, 0, 1],
      [0, 0, -1, 5],
      [0, 0, 0, 1],
    ],
    'OpenCV',
  );
  near(t, project(record, [5, 6, 0]), [150, 0, 5], 'up and right of the target');
});

t.test('views take intrinsics, an orthographic height, a rotation and a zoom', async (t) => {
  const intrinsics = { fx: 300, fy: 280, cx: 40.5, cy: 61 };
  const views = [
    { position: [0, 0, 4], intrinsics, near: 1, far: 9 },
    { position: [0, 0, 4], height: 4 },
    { position: [3, 0, 0], rotation: [0, 90, 0], fov: 90, zoom: 2 },
    { azimuth: 0, elevation: 90 },
  ];
  const { cameras } = await loadScene({ objects, width: 128, height: 128, views });
  t.match(cameras[0], { ...intrinsics, projection: 'perspective', near: 1, far: 9 });
  t.match(cameras[1], { projection: 'orthographic', fx: 32, fy: 32 });
  near(t, [cameras[2].fy, ...frameColumn(cameras[2].worldFromCamera, 2)], [128, 1, 0, 0], 'rotation and zoom');
  near(
    t,
    [0, 2].map((axis) => frameColumn(cameras[3].worldFromCamera, axis)),
    [
      [1, 0, 0],
      [0, 1, 0],
    ],
    'from above',
  );
});

t.test('any box, of any size and anywhere, is centred and fills 88% from any side', async (t) => {
  const between = (min, max) => fc.integer({ min, max });
  const cases = fc.record({
    size: fc.constantFrom(0.002, 1, 2000),
    proportions: fc.tuple(between(1, 10), between(0, 10), between(1, 10)),
    position: fc.constantFrom([0, 0, 0], [3, -2, 1], [4.2e6, 310.123456, -5.3e6]),
    rotation: fc.tuple(between(0, 90), between(0, 90), between(0, 90)),
    camera: fc.record({
      azimuth: between(-180, 180),
      elevation: between(-90, 90),
      projection: fc.constantFrom('perspective', 'orthographic'),
    }),
    width: between(400, 2000),
  });
  const framed = async ({ size, proportions, position, rotation, camera, width }) => {
    const object = { shape: 'box', position, rotation, scale: proportions.map((part) => part * size) };
    const { fill, center, inside } = coverage(await loadScene({ objects: [object], camera, width }));
    return inside && Math.abs(fill - 0.88) < 0.005 && center.every((at) => Math.abs(at - 0.5) < 0.002);
  };
  await t.resolves(fc.assert(fc.asyncProperty(cases, framed), { seed: 5, numRuns: 150 }));
});

t.test('framing follows the vertices, not their box, from azimuth 35 and elevation 20', async (t) => {
  const shown = await loadScene({ objects: [{ shape: 'sphere' }] });
  near(t, coverage(shown).fill, 0.88, 'a sphere', 0.005);
  const [azimuth, elevation] = [(35 * Math.PI) / 180, (20 * Math.PI) / 180];
  const back = [Math.sin(azimuth) * Math.cos(elevation), Math.sin(elevation), Math.cos(azimuth) * Math.cos(elevation)];
  near(t, frameColumn(shown.cameras[0].worldFromCamera, 2), back, 'direction');
});

t.test('a target stays in the middle, with everything in view', async (t) => {
  const shown = await loadScene({ objects, camera: { target: [0.5, 0.5, 0] } });
  near(t, project(cameraRecord(shown.cameras[0], [0, 0, 0]), [0.5, 0.5, 0]).slice(0, 2), [512, 512], 'centre');
  t.ok(coverage(shown).inside);
});

t.test('far from the origin, the scene is shifted and the record is not', async (t) => {
  const position = [4.2e6, 0.123456, 0];
  const camera = { position: [4.2e6, 0.123456, 0.01], target: position };
  const { scene, cameras } = await loadScene({
    objects: [{ shape: 'box', scale: 0.002, position }],
    camera,
    ground: true,
  });
  near(t, verticesOf(scene.meshes.nodes[0])[0].map(Math.abs), [0.001, 0.001, 0.001], 'detail is kept', 1e-8);
  near(
    t,
    cameraRecord(cameras[0], scene.origin).gltf.worldFromCamera.map((row) => row[3]),
    [...camera.position, 1],
    'pose',
    1e-8,
  );
  near(t, scene.groundHeight + scene.origin[1], 0.122456, 'ground', 1e-8);
});

t.test("a model's cameras go by their name, their node's, or their index", async (t) => {
  const model = oneMesh(BOX);
  const wide = model.add('cameras', {
    name: 'Wide',
    type: 'perspective',
    perspective: { yfov: Math.PI / 2, znear: 0.5 },
  });
  const flat = model.add('cameras', { type: 'orthographic', orthographic: { xmag: 2, ymag: 2, znear: 0, zfar: 9 } });
  model.node({ name: 'Plan', camera: flat, translation: [0, 0, 3] });
  model.node({ children: [model.node({ camera: wide, translation: [0, 0, 1] })], scale: [4, 4, 4] });
  const files = { 'a.glb': model.glb() };
  const views = [{ name: 'Wide' }, { name: 'Plan' }, { name: 0 }];
  const { cameras } = await loadScene({ objects: [{ model: 'a.glb', position: [1, 0, 0] }], views }, files);
  near(
    t,
    cameras[0].worldFromCamera,
    [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 1, 0, 4, 1],
    'rigid, and placed with its object',
  );
  near(t, [cameras[0].fy, cameras[0].near], [512, 0.5], 'lens');
  t.match(cameras[1], { projection: 'orthographic', fy: 256, far: 9 });
  t.same(cameras[2], cameras[0]);
  await refuses(t, { model: 'a.glb', camera: { name: 'Wdie' } }, '/camera/name', /Did you mean "Wide"/, files);
  model.json.cameras[wide].perspective.yfov = 0;
  await refuses(t, { model: 'a.glb', camera: { name: 'Wide' } }, '/camera/name', /no usable lens/, {
    'a.glb': model.glb(),
  });
});

t.test('framing and ground hold still, cover all the motion, and ignore the range of frames', async (t) => {
  const keys = [
    [0, [0, 2, 0]],
    [0.37, [1, 0, 0]],
    [2, [4, 2, 0]],
  ];
  const moving = { objects, ground: true, animation: { curves: [{ path: 'objects.box.position', keys }] } };
  const sequence = await loadScene({ ...moving, frames: { end: 48 } });
  const [first] = sequence.cameras;
  for (let frame = 0; frame <= 48; frame += 4) {
    sequence.at(frame / 24);
    t.same(sequence.cameras[0], first);
    t.ok(coverage(sequence).inside);
  }
  t.equal(sequence.scene.groundHeight, -0.5, 'under the lowest key');
  t.same((await loadScene({ ...moving, frames: { start: 40, end: 40 } })).cameras[0], first);
  near(
    t,
    coverage(await loadScene({ ...moving, time: 1 })).fill,
    0.88,
    'a still that would be small is framed afresh',
    0.005,
  );
});

t.test("a still keeps its sequence's framing while that fills the picture", async (t) => {
  const spinning = { objects: [{ shape: 'box', traits: [{ type: 'spin' }] }] };
  const [still, sequence] = [
    await loadScene({ ...spinning, time: 40 / 24 }),
    await loadScene({ ...spinning, frames: { end: 47 } }),
  ];
  t.same(still.cameras, sequence.cameras);
});

t.test('a turntable takes the camera, the lights and the world round a scene that stays put', async (t) => {
  const lights = [{ type: 'point', position: [0, 1, 2] }];
  const shown = await loadScene({
    objects: [{ shape: 'box', scale: [4, 1, 1] }],
    lights,
    turntable: 8,
    camera: { azimuth: 0, elevation: 0 },
  });
  const { revision } = shown.scene.meshes;
  const distance = shown.cameras[0].worldFromCamera[14];
  for (let frame = 0; frame < 8; frame++) {
    shown.at(frame / 24);
    t.ok(coverage(shown).inside, `frame ${frame}`);
  }
  const scene = shown.at(2 / 24);
  near(t, frameColumn(shown.cameras[0].worldFromCamera, 3), [-distance, 0, 0], 'camera');
  near(t, frameColumn(scene.lights.nodes[0].worldFromLight, 3), [-2, 1, 0], 'light');
  t.equal(scene.job.world.rotation, -90);
  t.equal(scene.meshes.revision, revision);
  t.ok(shown.evaluator.animated);
});

t.test('a framed camera keeps its distance as it circles, and zooms with its fov', async (t) => {
  const long = [{ shape: 'box', scale: [1, 1, 5] }];
  const curve = (path, ...values) => ({ curves: [{ path, keys: values.map((value, time) => [time, value]) }] });
  const circling = [
    { animation: curve('camera.azimuth', 0, 180) },
    { animation: curve('camera.elevation', 0, 90) },
    { camera: { azimuth: 0, traits: [{ type: 'orbit', degreesPerSecond: 180 }] } },
  ];
  for (const motion of circling) {
    const shown = await loadScene({ objects: long, frames: { end: 24 }, ...motion });
    const distances = [0, 0.25, 0.5, 1].map((time) => {
      shown.at(time);
      t.ok(coverage(shown).inside);
      return Math.hypot(...frameColumn(shown.cameras[0].worldFromCamera, 3));
    });
    near(t, distances, Array(4).fill(distances[0]), 'distance');
  }
  const zooming = await loadScene({ objects, frames: { end: 24 }, animation: curve('camera.fov', 30, 90) });
  const [before] = zooming.cameras;
  zooming.at(1);
  t.same(zooming.cameras[0].worldFromCamera, before.worldFromCamera);
  near(t, zooming.cameras[0].fy, 512, 'focal length');
});

t.test('cameras that contradict themselves are refused', async (t) => {
  await refuses(t, { objects, camera: { position: [1, 1, 1], azimuth: 3 } }, '/camera/azimuth', /not both/);
  await refuses(
    t,
    { objects, views: [{}, { position: [1, 1, 1], target: [1, 1, 1] }] },
    '/views/1/target',
    /where the camera is/,
  );
  await refuses(t, { objects, camera: { projection: 'orthographic', fov: 20 } }, '/camera/fov', /orthographic/);
  await refuses(t, { objects, camera: { near: 2, far: 1 } }, '/camera/far', /beyond "near"/);
  await refuses(t, { objects, camera: { name: 'Main' } }, '/camera/name', /no model/);
  await refuses(t, { objects, camera: { label: 'a' }, views: [{}] }, '/camera/label', /each of "views"/);
  await refuses(t, { objects, views: [{ name: 'a', position: [1, 1, 1] }] }, '/views/0/name', /"label"/);
});

t.test('the ground touches the lowest vertex, even of one turned mesh among thousands', async (t) => {
  const balls = Array.from({ length: 2000 }, (_, i) => ({
    shape: 'sphere',
    position: [i, 3, 0],
    rotation: [i, 30, 40],
  }));
  near(t, (await loadScene({ objects: balls, ground: true })).scene.groundHeight, 2.5, 'height', 1e-3);
});

t.test('views take from "camera" what agrees with their own fields', async (t) => {
  const camera = { position: [2, 1, 3], target: [0, 0.5, 0], fov: 50 };
  const views = [{}, { position: [0, 0, 4] }, { azimuth: 90 }, { projection: 'orthographic' }, { height: 3 }];
  const { position, target, fov } = camera;
  const spelled = [
    camera,
    { position: [0, 0, 4], target, fov },
    { azimuth: 90, target, fov },
    { position, target, projection: 'orthographic' },
    { position, target, height: 3 },
  ];
  const camerasFor = async (job) => (await loadScene({ objects, ...job })).cameras;
  t.same(await camerasFor({ camera, views }), await camerasFor({ views: spelled }));
});

t.test('what is scaled to nothing moves neither the framing nor the ground', async (t) => {
  const away = [50, -9, 0];
  const alone = await loadScene({ objects, ground: true });
  const { cameras, scene } = await loadScene({
    objects: [...objects, { shape: 'box', scale: 0, position: away }],
    particles: [{ points: { location: [away], size: [0] } }],
    ground: true,
  });
  t.same(cameras, alone.cameras);
  t.equal(scene.groundHeight, -0.5);
});

t.test('the default camera sees the front of a one-sided sheet', async (t) => {
  const files = { 'sheet.glb': oneMesh(QUAD).glb() };
  const backwards = async (placing, camera) =>
    frameColumn(
      (await loadScene({ objects: [{ model: 'sheet.glb', ...placing }], camera }, files)).cameras[0].worldFromCamera,
      2,
    ).map(Math.sign);
  t.same(await backwards({}), [1, 1, 1], 'facing +Z');
  t.same(await backwards({ scale: [-1, 1, 1] }), [1, 1, 1], 'mirrored in its plane');
  t.same(await backwards({ rotation: [0, 180, 0] }), [-1, 1, -1], 'facing -Z');
  t.same(await backwards({ scale: [1, 1, -1] }), [-1, 1, -1], 'mirrored across its plane');
  t.same(await backwards({ rotation: [90, 0, 0] }), [1, -1, 1], 'facing down');
  t.same(await backwards({ rotation: [0, 180, 0] }, { azimuth: 35 }), [1, 1, 1], 'unless it is told where to stand');
});

t.test('particles alone, far from the origin, are drawn about their own centre', async (t) => {
  const location = [
    [500_000, 0, 4_000_000],
    [500_002, 0, 4_000_000],
  ];
  const { scene } = await loadScene({ particles: [{ points: { location } }] });
  t.same(scene.origin, [500_001, 0, 4_000_000]);
  t.equal(scene.meshes.nodes[0].transforms[3], -1);
});
