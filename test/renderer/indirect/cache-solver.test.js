import fc from 'fast-check';
import t from 'tap';
import { cellKey, solveCache, TOP_LEVEL, VERTEX } from '#renderer/indirect/cache-solver.js';

const [PATHS, DEPTH] = [400, 3];

function lookUp({ slots, origin, cellSize }, position) {
  const cell = position.map((value, axis) => Math.floor((value - origin[axis]) / cellSize));
  for (let level = 0; level <= TOP_LEVEL; level++) {
    const key = cellKey(...cell.map((at) => at >> level), level, 0);
    const slot = slots.findIndex((word, at) => at % 4 === 0 && word === key);
    if (slot >= 0)
      return [...new Float32Array(Uint32Array.of(slots[slot + 1] & 0xffff0000, slots[slot + 1] << 16).buffer)];
  }
  return undefined;
}

t.test('even light sums to its geometric series, at any scale and place', async (t) => {
  const cases = fc.record({
    albedo: fc.integer({ min: 0, max: 95 }),
    scale: fc.integer({ min: -3, max: 3 }),
    shift: fc.integer({ min: -50, max: 50 }),
  });
  const holds = fc.property(cases, ({ albedo, scale, shift }) => {
    const vertices = Array.from({ length: PATHS * DEPTH }, (_, i) => ({
      position: [0.618, 0.414, 0.732].map((step) => Math.fround((shift + ((i * step) % 1)) * 10 ** scale)),
      side: 1,
      direct: [2, 2, 2],
      nextAlbedo: Array(3).fill(albedo / 100),
    }));
    const table = solveCache({ vertices: new Float32Array(VERTEX.pack(vertices)), paths: PATHS, depth: DEPTH }, 8);
    const [total, indirect] = lookUp(table, vertices[17].position);
    const expected = 2 / (1 - albedo / 100);
    return Math.abs(total / expected - 1) < 0.01 && Math.abs(indirect - (expected - 2)) < 0.01 * expected;
  });
  t.doesNotThrow(() => fc.assert(holds, { seed: 1, numRuns: 40 }));
});

t.test('paths that hit nothing give an empty cache', async (t) => {
  const vertices = new Float32Array((PATHS * DEPTH * VERTEX.bytes) / 4);
  t.ok(solveCache({ vertices, paths: PATHS, depth: DEPTH }, 8).slots.every((word) => word === 0));
});
