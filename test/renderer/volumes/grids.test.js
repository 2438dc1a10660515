import fc from 'fast-check';
import t from 'tap';
import { distancesToOccupied, occupiedBlocks } from '#renderer/volumes/blocks.js';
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

t.test('matter at the edge of a block occupies the neighbours that it touches', async (t) => {
  const bit = (x, y, z) => 1 << (x + 1 + 3 * (y + 1) + 9 * (z + 1));
  const touched = new Uint32Array(8);
  touched[1] = bit(0, 0, 0) | bit(1, 0, 0) | bit(0, 0, 1) | bit(-1, 1, 0);
  t.same([...occupiedBlocks(touched, [2, 2, 2])], [0, 1, 1, 0, 0, 1, 0, 0]);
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
