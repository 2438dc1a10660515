import t from 'tap';
import { mat4d } from 'wgpu-matrix';
import { parseJob } from '#renderer/validate/parse-job.js';
import { compose, readRows } from '#renderer/math/transform.js';
import { loadSystem, near } from './systems.js';

const row = (count) => Array.from({ length: count }, (_, i) => [i, 0, 0]);

t.test('unborn and dead points are left out, and the rest keep their index', async (t) => {
  const attributes = { heat: [10, 11, 12, 13], tint: [[1, 0]] };
  const points = { location: row(4), age: [-1, 0, 3, 2], lifetime: [2], attributes };
  const { node } = (await loadSystem({ points })).at(0);
  t.same([...node.index], [1, 3]);
  t.same([...node.location], [1, 0, 0, 3, 0, 0]);
  t.same([...node.attributes.heat.values], [11, 13]);
  t.same([...node.attributes.tint.values], [1, 0, 1, 0], 'one entry serves all');
});

t.test('missing columns have defaults', async (t) => {
  const { node } = (await loadSystem({ points: { location: row(2), age: [1, 5] } })).at(0);
  t.same([...node.size, ...node.lifetime, ...node.rotation], [1, 1, 5, 5, 0, 0, 0, 1, 0, 0, 0, 1]);
  t.equal((await loadSystem({ points: { location: [] } })).at(0).node.count, 0);
});

t.test('an instance is the system, the particle, the sizes and the primitive, in that order', async (t) => {
  const points = { location: [[1, 2, 3]], rotation: [[20, 30, 40]], size: [2], velocity: [[1, 0, 0]] };
  const system = await loadSystem({ points, size: [1, 2, 3], position: [5, 0, 0], rotation: [0, 90, 0] });
  const part = compose([0, 1, 0], [90, 0, 0], 0.5);
  const steps = [compose([5 - 100, 0, 0], [0, 90, 0]), compose([1, 2, 3], [20, 30, 40], [2, 4, 6]), part];
  const transforms = system.at(0).transforms([100, 0, 0], part);
  near(
    t,
    readRows(transforms, 0),
    steps.reduce((a, b) => mat4d.multiply(a, b)),
    1e-5,
    'matrix',
  );
  near(t, system.at(0).node.velocity, [0, 0, -1], 1e-6, 'velocity turns with the system');
  t.equal(system.at(9).transforms([100, 0, 0], part.slice()), transforms, 'packed once');
});

t.test('a value beyond float32 drops its particle with a warning', async (t) => {
  const system = await loadSystem({ points: { location: [[1e39, 0, 0], ...row(1)] } });
  t.same([...system.at(0).node.index], [1]);
  t.match(system.warnings, [{ code: 'invalid-particles' }]);
});

t.test('faults are found when the job is parsed', async (t) => {
  const points = { location: row(3) };
  const cases = [
    [{}, '', /either "points" or "emitter"/],
    [{ points, emitter: {} }, '', /either "points" or "emitter"/],
    [{ points, shape: 'box', model: 'a.glb' }, '/model', /not both/],
    [{ points: { ...points, age: [1, 2] } }, '/points/age', /2 entries, but "location" has 3/],
    [{ points: { ...points, attributes: { a: [1, [1, 2], 1] } } }, '/points/attributes/a/1', /2 numbers/],
    [{ emitter: {}, position: [1, 0, 0] }, '/position', /its own "position"/],
    [{ emitter: { direction: [0, 0, 0] } }, '/emitter/direction', /cannot be zero/],
    [{ emitter: { rate: 5, duration: 0 } }, '/emitter/rate', /burst/],
    [{ emitter: { rate: 1e9 } }, '/emitter', /over the particles limit/],
  ];
  for (const [entry, place, message] of cases) {
    await t.rejects(parseJob({ particles: [entry] }), { pointer: `/particles/0${place}`, message });
  }
  const textures = { cloud: { type: 'pointDensity', particles: 'spraks' } };
  await t.rejects(parseJob({ particles: [{ name: 'sparks', points }], textures }), {
    pointer: '/textures/cloud/particles',
    message: /Did you mean "sparks"/,
  });
});
