import fc from 'fast-check';
import t from 'tap';
import { QuadTree } from '#renderer/atlas/quad-tree.js';
import { levelSides, LocationFinder } from '#renderer/atlas/location-finder.js';
import { layOutAtlas } from '#renderer/shadows/atlas-layout.js';

const seeded = { seed: 7, numRuns: 200 };
const side = fc.integer({ min: 0, max: 5 }).map((power) => 2 ** power);
const overlap = (a, b) => a.x < b.x + b.side && b.x < a.x + a.side && a.y < b.y + b.side && b.y < a.y + a.side;
const apart = (squares) =>
  squares.every((a, i) => squares.slice(0, i).every((b) => a.layer !== b.layer || !overlap(a, b)));
const inside = (squares, limit) =>
  squares.every(({ x, y, side }) => x >= 0 && y >= 0 && Math.max(x, y) + side <= limit);

function hasRoom(taken, wanted, limit) {
  const across = limit / wanted;
  const places = Array.from({ length: across ** 2 }, (_, i) => ({
    x: (i % across) * wanted,
    y: Math.floor(i / across) * wanted,
    side: wanted,
  }));
  return places.some((place) => !taken.some((square) => overlap(place, square)));
}

t.test(
  'squares never overlap, a request fails only when no place is free, and freed space is found again',
  async (t) => {
    const steps = fc.array(fc.oneof(fc.record({ allocate: side }), fc.record({ free: fc.nat() })), {
      maxLength: 60,
      size: 'max',
    });
    const property = fc.property(steps, (list) => {
      const tree = new QuadTree(32);
      const taken = [];
      for (const { allocate, free } of list) {
        if (allocate) {
          const square = tree.allocate(allocate);
          if (Boolean(square) !== hasRoom(taken, allocate, 32)) return false;
          if (square) taken.push(square);
        } else if (taken.length > 0) tree.free(taken.splice(free % taken.length, 1)[0]);
        if (!apart(taken) || !inside(taken, 32)) return false;
      }
      for (const square of taken) tree.free(square);
      return tree.allocate(32)?.side === 32;
    });
    t.doesNotThrow(() => fc.assert(property, seeded));
  },
);

t.test('a taken square cannot be reserved, nor a free one freed', async (t) => {
  const tree = new QuadTree(16);
  t.ok(tree.reserve({ x: 8, y: 0, side: 8 }));
  t.notOk(tree.reserve({ x: 12, y: 4, side: 4 }));
  t.notOk(tree.reserve({ x: 0, y: 0, side: 16 }));
  t.throws(() => tree.free({ x: 0, y: 0, side: 8 }), /not allocated/);
});

t.test('probes of mixed sizes share layers, and a layer is added only when none has room', async (t) => {
  const property = fc.property(fc.array(fc.constantFrom(16, 32, 64, 128, 256), { maxLength: 12 }), (resolutions) => {
    const finder = new LocationFinder(256);
    const areas = [];
    for (const wanted of resolutions.flatMap(levelSides)) {
      const area = finder.find(wanted);
      for (let layer = 0; layer < area.layer; layer++) {
        if (
          hasRoom(
            areas.filter((each) => each.layer === layer),
            wanted,
            256,
          )
        )
          return false;
      }
      areas.push(area);
    }
    return apart(areas) && inside(areas, 256) && finder.layerCount === new Set(areas.map(({ layer }) => layer)).size;
  });
  t.doesNotThrow(() => fc.assert(property, { ...seeded, numRuns: 40 }));
});

const limits = { usualAtlas: 256, largestAtlas: 512, largestTile: 256, fairTile: 32, smallestTile: 16 };
const wishes = fc
  .array(fc.integer({ min: 1, max: 600 }), { maxLength: 80, size: 'max' })
  .map((sides) => sides.map((side, i) => ({ key: `${i}`, side })));

t.test('tiles are lowered until all fit, with or without an anchor', async (t) => {
  const property = fc.property(wishes, wishes, (first, later) => {
    const { side, squares } = layOutAtlas(later, limits, layOutAtlas(first, limits));
    return squares.size === later.length && apart([...squares.values()]) && inside([...squares.values()], side);
  });
  t.doesNotThrow(() => fc.assert(property, seeded));
});

t.test('a tile that grows leaves the others where they were', async (t) => {
  const first = [64, 64, 32, 32, 32].map((side, i) => ({ key: `${i}`, side }));
  const anchor = layOutAtlas(first, limits);
  const { squares } = layOutAtlas(first.with(2, { key: '2', side: 128 }), limits, anchor);
  for (const key of ['0', '1', '3', '4']) t.same(squares.get(key), anchor.squares.get(key));
  t.equal(squares.get('2').side, 128);
});
