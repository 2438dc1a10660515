import fc from 'fast-check';
import t from 'tap';
import { blurred, distancesToOccupied } from '#renderer/volumes/blocks.js';
import { planGrids } from '#renderer/volumes/grid-plan.js';

const triple = (of) => fc.tuple(of, of, of);
const grids = triple(fc.integer({ min: 1, max: 6 })).chain((size) => {
  const length = size[0] * size[1] * size[2];
  const full = fc.array(fc.nat(length - 1), { minLength: 1, maxLength: 4 });
  return full.map((set) => ({ size, occupied: Uint8Array.from({ length }, (_, i) => set.includes(i)) }));
});
const holds = (t, property) => t.doesNotThrow(() => fc.assert(property, { seed: 3, numRuns: 200 }));

t.test('the distance to an occupied block is that of a search over all', async (t) => {
  const agrees = fc.property(grids, ({ size, occupied }) => {
    const place = (i) => [i % size[0], Math.floor(i / size[0]) % size[1], Math.floor(i / (size[0] * size[1]))];
    const apart = (i, j) => Math.max(...place(i).map((at, axis) => Math.abs(at - place(j)[axis])));
    const full = [...occupied.keys()].filter((i) => occupied[i]);
    return distancesToOccupied(occupied, size).every((found, i) => found === Math.min(...full.map((j) => apart(i, j))));
  });
  holds(t, agrees);
});

t.test('blurring keeps the total', async (t) => {
  const total = (values) => values.reduce((sum, value) => sum + value, 0);
  const keeps = fc.property(grids, fc.nat(4), ({ size, occupied }, radius) => {
    return Math.abs(total(blurred(Float32Array.from(occupied), size, radius)) - total(occupied)) < 1e-4;
  });
  holds(t, keeps);
});

t.test('any volumes fit one texture without overlap', async (t) => {
  const steps = triple(fc.double({ min: 1, max: 800, noNaN: true }));
  const request = fc.record({ steps, glows: fc.boolean() });
  const fits = fc.property(fc.array(request, { minLength: 1, maxLength: 256, size: 'max' }), (requests) => {
    const { size, places } = planGrids(requests);
    const inside = places.every(({ cells, firstSlice }, i) => {
      const end = firstSlice + cells[2] * (requests[i].glows ? 2 : 1);
      return cells[0] <= size[0] && cells[1] <= size[1] && end <= (places[i + 1]?.firstSlice ?? size[2]);
    });
    return inside && Math.max(...size) <= 2048 && size[0] * size[1] * size[2] <= 2 ** 24;
  });
  holds(t, fits);
});
