import t from 'tap';
import { CoverageSamples } from '#renderer/aov/coverage-samples.js';
import { cryptomatteId } from '#renderer/aov/cryptomatte-id.js';
import { cryptomatteLayers } from '#renderer/aov/cryptomatte.js';

const floatOf = (bits) => new Float32Array(Uint32Array.of(bits).buffer)[0];

t.test('ids are those that other tools compute', async (t) => {
  t.equal(cryptomatteId('bunny'), 0x13851a76);
  t.equal(cryptomatteId('default'), 0x42c9679f);
  t.equal(cryptomatteId('The quick brown fox jumps over the lazy dog'), 0x2e4ff723, "MurmurHash3's check value");
  t.equal(cryptomatteId(''), 0x00800000, 'a hash of zero is moved');
  const ids = Array.from({ length: 5000 }, (_, i) => Math.abs(floatOf(cryptomatteId(`é${i}`))));
  t.ok(
    ids.every((id) => id >= 2 ** -126 && id < Infinity),
    'all are normal floats',
  );
});

t.test('ranks fall by coverage, and nodes of one name are one matte', async (t) => {
  const names = ['a', 'b', 'b', '__proto__', 'c', 'd', 'e', 'f', 'g'];
  const pixels = [
    [1, 2, 3, 2, 0, 0, 4, 4],
    [0, 0, 0, 0, 0, 0, 0, 0],
    [1, 2, 4, 5, 6, 7, 9, 9],
  ];
  const samples = new CoverageSamples(3, 1, 8);
  samples.beginSample(names.map((name) => ({ name })));
  for (let sample = 0; sample < 8; sample++) {
    const row = Uint32Array.from(pixels, (pixel) => pixel[sample]);
    samples.add(sample, 0, 0, row.subarray(0, 2));
    samples.add(sample, 2, 0, row.subarray(2));
  }
  const { channels, attributes } = cryptomatteLayers('CryptoObject', names, samples);
  const ranksAt = (x) => Object.values(channels).map((channel) => channel(0)[x]);
  const id = (name) => floatOf(cryptomatteId(name));
  t.same(ranksAt(0), [id('b'), 3 / 8, id('__proto__'), 2 / 8, id('a'), 1 / 8, 0, 0, 0, 0, 0, 0]);
  t.same(ranksAt(1), Array(12).fill(0));
  t.same(ranksAt(2).slice(0, 2), [id('g'), 2 / 8], 'the greatest survives when there are more ids than ranks');
  const manifest = Object.entries(attributes).find(([name]) => /^cryptomatte\/\w{7}\/manifest$/.test(name))[1];
  t.same(Object.keys(JSON.parse(manifest)), [...new Set(names)]);
});
