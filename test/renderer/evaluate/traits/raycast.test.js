import fc from 'fast-check';
import t from 'tap';
import { addScaled, dot, normalize, scale, subtract } from '#renderer/math/vector.js';
import { shapeGeometry } from '#renderer/evaluate/pose/shapes.js';
import { compose } from '#renderer/math/transform.js';
import { raycast } from '#renderer/evaluate/traits/raycast.js';

t.test('rays meet a tessellated sphere where they meet the true one, and miss where they miss', async (t) => {
  const center = [1, 2, 3];
  const parts = [{ geometry: shapeGeometry('sphere'), worldFromGeometry: compose(center, [10, 20, 30], 4) }];
  const point = (reach) =>
    fc.tuple(...center.map((at) => fc.integer({ min: -100, max: 100 }).map((n) => at + (n * reach) / 100)));
  function agrees(origin, through) {
    const direction = normalize(subtract(through, origin));
    const toCenter = subtract(center, origin);
    const along = dot(toCenter, direction);
    const halfChordSquared = 4 - (dot(toCenter, toCenter) - along ** 2);
    fc.pre(dot(toCenter, toCenter) > 5 && along > 0 && Math.abs(halfChordSquared) > 0.1);
    const hit = raycast(parts, { origin, direction: scale(direction, 3) }, Infinity);
    if (halfChordSquared < 0) return hit === undefined;
    const distance = along - Math.sqrt(halfChordSquared);
    const normal = normalize(subtract(addScaled(origin, direction, distance), center));
    return Math.abs(hit.distance - distance) < 0.005 && dot(hit.normal, normal) > 0.9999;
  }
  t.doesNotThrow(() => fc.assert(fc.property(point(6), point(2), agrees), { seed: 2, numRuns: 500 }));
});
