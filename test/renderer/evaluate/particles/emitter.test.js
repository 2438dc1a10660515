import t from 'tap';
import { addScaled, dot, length, normalize, subtract } from '#renderer/math/vector.js';
import { shapeGeometry } from '#renderer/evaluate/pose/shapes.js';
import { compose, IDENTITY, rotateVector } from '#renderer/math/transform.js';
import { loadSystem, mean, near, vectorOf, vectorsOf } from './systems.js';

const emitted = async (emitter, time, source) => (await loadSystem({ emitter })).at(time, source).node;
const still = (shape, frame) => ({
  surface: [{ geometry: shapeGeometry(shape), emitterFromGeometry: IDENTITY }],
  moves: false,
  worldFromEmitter: () => frame,
});

t.test('only the born and living are there', async (t) => {
  const emitter = { rate: 10, start: 1, duration: 3, lifetime: 0.95 };
  t.equal((await emitted(emitter, 0.99)).count, 0, 'before the start');
  const node = await emitted(emitter, 2.52);
  t.same([...node.index], [6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
  near(t, [node.age[0], node.age[9]], [0.92, 0.02], 1e-6, 'ages count from each birth');
  t.same([...(await emitted(emitter, 4.8)).index], [29], 'the last one');
  t.equal((await emitted(emitter, 5)).count, 0, 'after the last death');
  t.equal((await emitted({ rate: 100, lifetime: 1 }, 1e6 + 0.005)).count, 100, 'an endless flow, long after its start');
  t.equal((await emitted({ count: 0 }, 1)).count, 0);
});

t.test('a job with no timeline shows all of a count', async (t) => {
  t.equal((await emitted({ count: 5000 })).count, 5000);
  t.equal((await emitted({ count: 777, start: -0.3, lifetime: 1.7 })).count, 777);
  t.same([...(await emitted({ count: 3, duration: 0, lifetime: 3 })).age], [1.5, 1.5, 1.5], 'a burst is halfway');
});

t.test('flight agrees with stepping the equation of motion', async (t) => {
  for (const drag of [0, 1e-7, 0.8, 20]) {
    const [gravity, wind] = [[0, -9.8, 1], [2, 0, 0]]; // prettier-ignore
    const launch = { position: [1, 2, 3], direction: [3, 4, 0], speed: 5, spread: 0 };
    const node = await emitted({ count: 1, ...launch, gravity, wind, drag }, 1.5);
    let [position, velocity] = [launch.position, [3, 4, 0]];
    for (let step = 0; step < 15000; step++) {
      const next = addScaled(velocity, addScaled(gravity, subtract(velocity, wind), -drag), 1e-4);
      position = addScaled(addScaled(position, velocity, 5e-5), next, 5e-5);
      velocity = next;
    }
    near(t, [...node.location, ...node.velocity], [...position, ...velocity], 2e-3, `drag ${drag}`);
  }
});

t.test('a moment depends on the seed, and not on the moments before it', async (t) => {
  const emitter = { rate: 200, seed: 7, lifetime: [0.5, 1], speed: [1, 2], spin: [0, 90], orientation: 'random' };
  const source = { moves: true, worldFromEmitter: (time) => compose([Math.sin(time), 0, time], [0, time * 40, 0]) };
  const played = await loadSystem({ emitter });
  for (const time of [0.1, 40, 2.9, 1]) played.at(time, source);
  const direct = await emitted(emitter, 3, source);
  t.strictSame(played.at(3, source).node, direct);
  t.equal(played.at(3, source), played.at(3, source), 'an unchanged query gives the same state');
  t.notSame((await emitted({ ...emitter, seed: 8 }, 3, source)).location, direct.location);
});

t.test('directions fill the cone evenly, and ranges their interval', async (t) => {
  const emitter = { count: 4000, duration: 0, direction: [1, 0, -1], spread: 120, speed: [2, 4], radius: 0.5 };
  const node = await emitted(emitter, 0);
  const cosines = vectorsOf(node.velocity).map((v) => dot(normalize(v), normalize([1, 0, -1])));
  near(t, [Math.min(...cosines), mean(cosines)], [0.5, 0.75], 0.01, 'cosines are uniform from 60 degrees');
  const speeds = vectorsOf(node.velocity).map(length);
  near(t, [Math.min(...speeds), mean(speeds), Math.max(...speeds)], [2, 3, 4], 0.04, 'speeds');
  const radii = vectorsOf(node.location).map(length);
  near(t, [mean(radii), Math.max(...radii)], [0.375, 0.5], 0.01, 'birthplaces fill a ball');
});

t.test('a surface emits evenly by area, along its normals', async (t) => {
  for (const mirror of [1, -1]) {
    const source = still('box', compose([10, 0, 0], [0, 0, 0], [4 * mirror, 1, 1]));
    const node = await emitted({ count: 6000, duration: 0, spread: 0 }, 0, source);
    const points = vectorsOf(node.location).map(([x, y, z]) => [(x - 10) / 4, y, z]);
    const velocities = vectorsOf(node.velocity);
    t.ok(
      points.every((point, i) => Math.abs(dot(point, velocities[i]) - 0.5) < 1e-5),
      'each leaves its face outwards',
    );
    near(t, mean(velocities.map(([x]) => Math.abs(x))), 2 / 18, 0.015, 'the ends have 2 of 18 square metres');
    near(t, mean(points.map(([, y]) => y * y)), (8 / 18) * 0.25 + 10 / 18 / 12, 0.005, 'even within faces');
  }
});

t.test('a moving emitter leaves a trail, and may lend its velocity', async (t) => {
  const source = { moves: true, worldFromEmitter: (time) => compose([3 * time, 0, 0], [0, 0, 0]) };
  const xs = (node) => vectorsOf(node.location).map(([x]) => x);
  near(t, xs(await emitted({ rate: 2, speed: 0 }, 1.25, source)), [0, 1.5, 3], 1e-5, 'left where they were born');
  near(t, xs(await emitted({ rate: 2, speed: 0, inherit: 1 }, 1.25, source)), [3.75, 3.75, 3.75], 1e-4, 'carried');
});

t.test('size, spin and orientation follow age', async (t) => {
  const node = await emitted({ count: 1, lifetime: 2, size: 0.4, endSize: 0, spin: 60 }, 1.5);
  near(t, node.size, [0.1], 1e-6, 'size');
  near(t, length(vectorOf(node.angularVelocity, 0)), 60, 1e-4, 'degrees a second');
  const axis = normalize(vectorOf(node.angularVelocity, 0));
  near(t, node.rotation, [...axis.map((value) => value * Math.SQRT1_2), Math.SQRT1_2], 1e-6, 'a quarter turn');

  const streaks = await emitted({ count: 20, spread: 360, gravity: 5, spin: 100, orientation: 'velocity' }, 2);
  const ups = Array.from({ length: 20 }, (_, i) => rotateVector(vectorOf(streaks.rotation, i, 4), [0, 1, 0]));
  near(t, ups.flat(), vectorsOf(streaks.velocity).flatMap(normalize), 1e-5, '+Y is along the path');
});
