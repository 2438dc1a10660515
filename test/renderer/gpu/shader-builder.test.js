import t from 'tap';
import { loadBinding } from '#renderer/gpu/binding.js';
import { ShaderBuilder } from '#renderer/gpu/shader-builder.js';
import { struct } from '#renderer/gpu/struct.js';
import { WarmCache } from '#renderer/cache/warm-cache.js';

await loadBinding('webgpu');

t.test('a struct is laid out as the WGSL specification lays it out', async (t) => {
  const { offsets, bytes, pack } = struct('S', { a: 'f32', b: 'vec3f', c: 'u32', d: 'vec2f', e: ['vec4f', 2] });
  t.same(offsets, { a: 0, b: 4, c: 7, d: 8, e: 12 });
  t.equal(bytes, 80);
  const packed = pack([{}, { b: [1, 2, 3], c: 9 }]);
  t.same([...new Float32Array(packed, 96, 3)], [1, 2, 3]);
  t.equal(new Uint32Array(packed)[27], 9);
});

t.test('pieces are taken once, and only bindings that survive the conditions are numbered', async (t) => {
  const piece = '#if A && !B\n@bind(pass) var a: sampler;\n#else\n@bind(pass) var b: sampler;\n#endif';
  const { code, bindings } = new ShaderBuilder()
    .include(piece, '@bind(pass) var c: sampler;', piece)
    .define('A')
    .define('B', false)
    .build();
  t.same(
    bindings.map(({ name, layout }) => [name, layout.binding]),
    [
      ['a', 0],
      ['c', 1],
    ],
  );
  t.notMatch(code, 'var b');
});

t.test('the cache drops what was used longest ago, and only when trimmed', async (t) => {
  const cache = new WarmCache(20);
  const dropped = [];
  for (const key of ['a', 'b', 'c', 'a'])
    await cache.get(key, () => key, { bytes: () => 10, dispose: (value) => dropped.push(value) });
  t.same(dropped, []);
  cache.trim();
  t.same(dropped, ['b']);
});

t.test('what is on probation goes after the next job, unless it is wanted again', async (t) => {
  const cache = new WarmCache(Infinity);
  const made = [];
  for (const key of ['a', 'a', 'b', 'c', 'a', 'b', 'd', 'e', 'b']) {
    await cache.get(key, () => made.push(key), { bytes: () => 2 ** 25, onProbation: true });
    cache.endJob();
  }
  t.same(made, ['a', 'b', 'c', 'b', 'd', 'e']);
});
