import t from 'tap';
import { applyScalarFields } from '#renderer/document/scalar-fields.js';
import { boxOfPoints } from '#renderer/math/box.js';
import { distance, length } from '#renderer/math/vector.js';
import { parseJob } from '#renderer/validate/parse-job.js';
import { frameColumn, near, refuses, loadScene, verticesOf } from '../../support/evaluator.js';
import { BOX, oneMesh } from '../../support/gltf.js';

/** A box of 40 × 20 × 10, far from its own origin. */
const slab = oneMesh(BOX);
Object.assign(slab.json.nodes[0], { translation: [100, 50, -30], scale: [40, 20, 10] });
const files = { 'slab.glb': slab.glb() };

const boundsOf = (scene) => Object.values(boxOfPoints(scene.meshes.nodes.flatMap(verticesOf)));
const standsOf = ({ cameras }) => cameras.map(({ worldFromCamera }) => frameColumn(worldFromCamera, 3));

t.test('normalize and onGround', async (t) => {
  const top = await loadScene({ model: 'slab.glb', normalize: true }, files);
  near(t, boundsOf(top.scene), [-0.5, -0.25, -0.125, 0.5, 0.25, 0.125], 'centred, with a longest side of 1');

  const object = { name: 'a', model: 'slab.glb', normalize: true, onGround: true, position: [3, 9, 0], scale: 2 };
  const { scene } = await loadScene({ objects: [{ ...object, rotation: [0, 0, 90] }] }, files);
  near(t, boundsOf(scene), [2.5, 0, -0.25, 3.5, 2, 0.25], 'its own transform comes between the two');

  const ball = await loadScene({ objects: [{ shape: 'sphere', rotation: [30, 20, 10], onGround: true }] });
  near(t, boundsOf(ball.scene)[0][1], 0, 'the lowest vertex counts, not the corner of a turned box');

  const drivers = [{ path: 'objects.a.position.y', expression: '9 + time' }];
  const rising = await loadScene({ objects: [{ ...object, label: 'chair' }], animation: { drivers }, time: 0 }, files);
  near(t, boundsOf(rising.at(2))[0][1], 2, 'an animation still lifts it, by its name and not its label');
});

t.test('views as a count', async (t) => {
  const job = { model: 'slab.glb', normalize: true };
  const stands = standsOf(await loadScene({ ...job, views: { count: 200, elevation: [0, 90], distance: 2 } }, files));
  near(t, stands.map(length), Array(200).fill(2), 'at one distance');
  near(t, stands.filter(([, y]) => y > 1).length, 100, 'half of a hemisphere lies above half its height', 1);
  const gaps = stands.map((a) => Math.min(...stands.filter((b) => b !== a).map((b) => distance(a, b))));
  const even = 2 * Math.sqrt((2 * Math.PI) / 200);
  t.ok(Math.min(...gaps) > 0.6 * even && Math.max(...gaps) < 1.3 * even, 'evenly spread');

  const fitted = standsOf(await loadScene({ ...job, views: { count: 9 } }, files)).map(length);
  near(t, fitted, Array(9).fill(fitted[0]), 'at one scale when they are fitted');
  t.ok(fitted[0] * Math.sin(Math.PI / 12) > Math.hypot(0.5, 0.25, 0.125), 'with all of the model in view');

  const viewsOf = async (views, camera) => (await parseJob({ ...job, views, camera })).views;
  const ring = await viewsOf({ count: 4, elevation: 30 }, { azimuth: 0 });
  t.same(
    ring.map(({ azimuth }) => azimuth),
    [0, 90, 180, 270],
    'one elevation gives a ring',
  );
  const ranged = (await viewsOf({ count: 50, distance: [2, 3] })).map((view) => view.distance);
  near(t, [Math.min(...ranged), Math.max(...ranged)], [2, 3], 'a range of distances is covered', 0.05);
  t.same(await viewsOf({ count: 5, seed: 1 }), await viewsOf({ count: 5, seed: 1 }));
  t.notSame(await viewsOf({ count: 5, seed: 1 }), await viewsOf({ count: 5, seed: 2 }));

  const parsed = await parseJob(applyScalarFields({ ...job, views: [{}] }, { 'views.count': '3' }));
  t.equal(parsed.views.length, 3, 'the flag replaces a list');
  t.same(await parseJob(parsed), parsed, 'a parsed job parses to itself');
  await refuses(t, { ...job, views: { count: 1e9 } }, '/views/count', /limit/);
  await refuses(t, { ...job, views: { cuont: 3 } }, '/views/cuont', /Did you mean "count"/);
});
