import t from 'tap';
import { Paths } from '#renderer/evaluate/animation/paths.js';
import { conform } from '#renderer/document/conform.js';
import { parseJob } from '#renderer/validate/parse-job.js';
import { jobSchema } from '#renderer/document/schema/job.js';
import { columnOf, near, refuses, loadScene } from '../../../support/evaluator.js';

const document = {
  objects: [
    { name: 'lamp', shape: 'box', material: 'ember', scale: 2 },
    { name: 'Cube.001', shape: 'box' },
  ],
  lights: [{ type: 'spot', name: 'key', position: [0, 3, 0], intensity: 5 }],
  materials: { ember: {} },
  attributes: { glow: 1 },
  world: { sky: {} },
  probes: [{ radius: 1 }],
  volumes: [{ name: 'fog' }],
  particles: [{ name: 'dust', emitter: { count: 5 } }],
  layers: [{ name: 'day', attributes: { tint: '#ffffff' } }],
  time: 1,
};
const curve = (path, value) => ({ path, keys: [[0, value]] });
const withCurves = (...curves) => ({ ...document, animation: { curves } });
const withDrivers = (drivers, curves = []) => ({
  ...document,
  animation: { curves, drivers: Object.entries(drivers).map(([path, expression]) => ({ path, expression })) },
});

t.test('paths reach numbers, flags, vectors, colours and components, given or not', async (t) => {
  const { scene, cameras } = await loadScene(
    withCurves(
      curve('objects.lamp.position.y', 4),
      curve('objects.lamp.scale.x', 3),
      curve('objects.lamp.attributes.heat', [1, 2]),
      curve('objects["Cube.001"].visible', false),
      curve('lights.key.color.g', 0.5),
      curve('lights.0.shadow.color', '#0000ff'),
      curve('materials.ember.emission', 2),
      curve('materials.ember.roughness', 7),
      curve('camera.fov', 90),
      curve('world.sky.turbidity', 5),
      curve('volumes.fog.density', 3),
      curve('layers.day.attributes.tint.b', 0),
      curve('exposure', -1),
    ),
  );
  const [lamp, ...others] = scene.meshes.nodes;
  t.same([...lamp.transforms], [3, 0, 0, 0, 0, 2, 0, 4, 0, 0, 2, 0]);
  t.same([lamp.attributes, others.map(({ name }) => name)], [{ heat: [1, 2] }, ['dust']]);
  t.match(lamp.material.values, { emission: [2, 2, 2], roughness: 1 }, 'held to its range');
  t.match(scene.lights.nodes[0], { intensity: [5, 2.5, 5], shadowColor: [0, 0, 1] });
  near(t, cameras[0].fy, 512, 'fov');
  t.same([scene.job.world.sky.turbidity, scene.volumes.nodes[0].settings.density, scene.job.exposure], [5, 3, -1]);
  t.same(scene.attributes.tint, [1, 1, 0]);
});

t.test('every property that the schema offers can be animated, and leaves a job that is still valid', async (t) => {
  const job = await parseJob(document);
  const paths = new Paths({ job, models: {}, placed: { lights: {}, cameras: {} } }, new Map());
  const leavesUnder = (path) =>
    typeof paths.find(path) === 'string'
      ? paths.namesUnder(path).flatMap((name) => leavesUnder([...path, name]))
      : [path];
  const leaves = leavesUnder([]).filter((path) => !path.includes('Cube.001'));
  t.ok(leaves.length > 90, `${leaves.length} properties`);
  for (const path of leaves) {
    const value = Array(paths.find(path).widths[0]).fill(-1);
    const { scene } = await loadScene({ ...withCurves(curve(path.join('.'), value)), time: 0 });
    t.doesNotThrow(() => conform(jobSchema, scene.job, { nesting: 99 }), path.join('.'));
  }
});

t.test('a bad path is refused at submission, with what is wrong', async (t) => {
  const faults = {
    'lights.kye.intensity': /"lights.kye.intensity".*"lights" has no "kye". Did you mean "key"/,
    'lights.key.intensty': /Did you mean "intensity"/,
    'lights.key.intensity.x': /has no "x"/,
    'lights.key.position.w': /has no "w"/,
    'lights.key': /Go on, as in/,
    'lights.key.type': /does not name a number/,
    'materials.embr.roughness': /not in "materials".*"ember"/,
    'camera.position.x': /which the job does not give/,
    'objects.lamp.nodes.Arm.position': /has no model/,
    'objects.__proto__.x': /has no "__proto__"/,
    'attributes.__proto__': /has no "__proto__"/,
    'lights..key': /is not a path/,
    width: /does not name a number/,
    time: /has no "time"/,
  };
  for (const [path, message] of Object.entries(faults)) {
    await refuses(t, withCurves(curve(path, 1)), '/animation/curves/0/path', message);
  }
});

t.test('drivers run after the curves, in the order of their needs', async (t) => {
  const drivers = {
    'lights.key.intensity': 'attributes.glow * 10 + value',
    'attributes.glow': 'length(objects.lamp.position) + frame',
    'objects.lamp.position.y': 'objects.lamp.position.x + time',
    'materials.ember.baseColor': 'lights.key.color * materials.ember.roughness',
    'attributes.made': 'vec2(camera.fov, objects["Cube.001"].scale.y)',
    'attributes.copy': 'attributes.made.x',
  };
  const { scene } = await loadScene(withDrivers(drivers, [curve('objects.lamp.position.x', 3)]));
  t.same(columnOf(scene.meshes.nodes[0], 3), [3, 4, 0]);
  t.match(scene.attributes, { glow: [29], made: [30, 1], copy: [30] });
  t.equal(scene.lights.nodes[0].intensity[0], 295);
  t.same(scene.meshes.nodes[0].material.values.baseColor, [0.5, 0.5, 0.5]);
});

t.test('cycles, rivals and unknown names among drivers are refused at submission', async (t) => {
  const circle = {
    exposure: 'attributes.glow',
    'attributes.glow': 'lights.key.intensity',
    'lights.key.intensity': 'attributes.glow',
  };
  const cycle = /cycle: "attributes.glow" needs "lights.key.intensity" needs "attributes.glow"\./;
  await refuses(t, withDrivers(circle), '/animation/drivers/1/expression', cycle);
  await refuses(
    t,
    withDrivers({ 'attributes.glow': 'attributes.glow + 1' }),
    '/animation/drivers/0/expression',
    /Use "value"/,
  );
  await refuses(
    t,
    withDrivers({ 'objects.lamp.scale': '1', 'objects.0.scale.x': '2' }),
    '/animation/drivers/1/path',
    /already has a driver/,
  );
  await refuses(
    t,
    withDrivers({ exposure: 'attributes.glwo' }),
    '/animation/drivers/0/expression',
    /Did you mean "glow"/,
  );
  await refuses(
    t,
    withDrivers({ exposure: 'lights.kye.intensity' }),
    '/animation/drivers/0/expression',
    /Did you mean "key"/,
  );
  await refuses(t, withDrivers({ 'lights.key.position': 'vec2(1, 2)' }), '/animation/drivers/0/expression', /vec3/);
});

t.test('drivers read attributes as materials do', async (t) => {
  const job = {
    objects: [{ name: 'box', shape: 'box', attributes: { wear: 0.25 } }],
    attributes: { tint: [1, 2, 6], glow: 1 },
    world: { attributes: { glow: 100, haze: 7 } },
    animation: {
      drivers: [
        { path: 'objects.box.position', expression: 'vec3(layer.glow + layer.haze, layer.tint, object.wear)' },
        { path: 'attributes.glow', expression: 'layer.tint.g' },
      ],
    },
  };
  const placed = async (more) => columnOf((await loadScene({ ...job, ...more })).scene.meshes.nodes[0], 3);
  t.same(await placed(), [9, 3, 0.25]);
  const night = { name: 'night', attributes: { haze: 20 } };
  t.same(await placed({ layers: [night] }), [22, 3, 0.25]);
  await refuses(t, { ...job, layers: [{ name: 'day' }, night] }, '/animation/drivers/0/expression', /once for all/);
  await t.rejects(parseJob({ ...job, world: { attributes: { hazy: 1 } } }), { message: /Did you mean "hazy"/ });
});
