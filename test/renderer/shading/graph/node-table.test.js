import t from 'tap';
import { openDevice } from '#renderer/gpu/open-device.js';
import { COLUMN_ROW_WORDS } from '#renderer/shading/graph/column-store.js';
import { NodeTable, RowLayout } from '#renderer/shading/graph/node-table.js';

const gpu = await openDevice({});
t.teardown(() => gpu.destroy());

function layoutReading(...names) {
  const layout = new RowLayout();
  for (const name of names) layout.add(name.split('.'));
  return layout;
}

async function rowsUsed(nodes) {
  const table = new NodeTable(gpu);
  table.update(nodes, ({ layout }) => layout);
  await gpu.finish();
  const { height } = table.resources.graphColumns;
  table.destroy();
  return height;
}

t.test('a system is held once, however many nodes and materials read it, and only what they read', async (t) => {
  const count = 10 * COLUMN_ROW_WORDS;
  const particles = {
    index: new Uint32Array(count),
    age: new Float32Array(count),
    velocity: new Float32Array(3 * count),
  };
  const reading = (...names) => ({ particles, layout: layoutReading(...names) });
  const once = await rowsUsed([reading('particle.index', 'particle.age')]);
  const shared = [reading('particle.age'), reading('particle.random', 'particle.age'), reading('particle.index')];
  t.equal(await rowsUsed(shared), once);
  t.ok(once >= 20 && once < 30);
});

t.test('columns may outgrow the 128 MiB of a storage binding', async (t) => {
  const names = Array.from({ length: 9 }, (_, index) => `c${index}`);
  const values = new Float32Array(4_000_000);
  const instanceAttributes = Object.fromEntries(
    names.map((name) => [name, { values: values.subarray(), components: 4 }]),
  );
  const rows = await rowsUsed([
    { instanceAttributes, layout: layoutReading(...names.map((name) => `instancer.${name}`)) },
  ]);
  t.ok(rows * COLUMN_ROW_WORDS * 4 > 128 * 2 ** 20);
});
