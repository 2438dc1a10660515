import fc from 'fast-check';
import t from 'tap';
import { cross, dot, length, normalize, subtract } from '#renderer/math/vector.js';
import { meshBounds } from '#renderer/scene/bounds.js';
import { shapeGeometry } from '#renderer/evaluate/pose/shapes.js';
import { eulerOf, quaternionOf } from '#renderer/math/transform.js';
import { columnOf, near, loadScene } from '../../support/evaluator.js';

const vectorAt = (values, index) => [...values.subarray(index * 3, index * 3 + 3)];
const trianglesOf = (positions, indices) =>
  Array.from({ length: indices.length / 3 }, (_, i) => [0, 1, 2].map((k) => vectorAt(positions, indices[i * 3 + k])));
const normalOf = ([a, b, c]) => cross(subtract(b, a), subtract(c, a));

t.test('shapes have the area of their solid, and wind the way their normals point', async (t) => {
  for (const [shape, area] of Object.entries({ box: 6, plane: 1, sphere: Math.PI })) {
    const { positions, normals, indices } = shapeGeometry(shape);
    const faces = trianglesOf(positions, indices).map(normalOf);
    near(
      t,
      faces.reduce((sum, normal) => sum + length(normal) / 2, 0),
      area,
      shape,
      1e-3,
    );
    t.ok(faces.every((normal, i) => dot(normalize(normal), vectorAt(normals, indices[i * 3])) > 0.99));
  }
  t.same(shapeGeometry('plane').bounds, { min: [-0.5, 0, -0.5], max: [0.5, 0, 0.5] });
});

t.test("each of a sphere's levels is as close to the sphere as it claims", async (t) => {
  const { positions, details } = shapeGeometry('sphere');
  for (const { indices, error } of details) {
    const sags = trianglesOf(positions, indices).map((corners) => 0.5 - dot(normalize(normalOf(corners)), corners[0]));
    const worst = sags.reduce((a, b) => Math.max(a, b));
    t.ok(worst <= error * 1.01 && worst > error / 2, `${indices.length / 3} triangles`);
  }
});

t.test('an object is scaled, turned about X, Y and Z in that order, and moved', async (t) => {
  const { scene } = await loadScene({
    objects: [{ shape: 'box', scale: [2, 4, 6], rotation: [90, 90, 0], position: [1, 2, 3] }],
  });
  const [box] = scene.meshes.nodes;
  near(
    t,
    [0, 1, 2, 3].map((i) => columnOf(box, i)),
    [
      [0, 0, -2],
      [4, 0, 0],
      [0, -6, 0],
      [1, 2, 3],
    ],
    'axes',
  );
  near(
    t,
    [meshBounds(box).min, meshBounds(box).max],
    [
      [-1, -1, 2],
      [3, 5, 4],
    ],
    'bounds',
  );
  t.equal(meshBounds(box), meshBounds(box));
});

t.test('angles survive the way through a quaternion', async (t) => {
  const angle = fc.integer({ min: -12, max: 12 }).map((step) => step * 15);
  const agree = (angles) => {
    const [first, second] = [quaternionOf(angles), quaternionOf(eulerOf(quaternionOf(angles)))];
    return Math.abs(first.reduce((sum, value, i) => sum + value * second[i], 0)) > 1 - 1e-12;
  };
  t.doesNotThrow(() => fc.assert(fc.property(fc.tuple(angle, angle, angle), agree), { seed: 8, numRuns: 2000 }));
  near(t, eulerOf(quaternionOf([0, 150, 0])), [0, 150, 0], 'a turn about Y stays one');
});
