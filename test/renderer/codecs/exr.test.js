import fc from 'fast-check';
import t from 'tap';
import { encodeExr } from '#renderer/codecs/encode/exr.js';
import { floatFromHalf, halfFromFloat, LARGEST_HALF } from '#renderer/math/half.js';
import { readImage } from '../../support/images.js';
import { needsOiio, readWithOiio } from '../../support/oiio.js';

t.test('half floats follow IEEE 754', async (t) => {
  const known = [
    [1, 0x3c00],
    [-2, 0xc000],
    [LARGEST_HALF, 0x7bff],
    [2 ** -24, 1],
    [Infinity, 0x7c00],
    [-0, 0x8000],
  ];
  for (const [value, bits] of known) t.strictSame([halfFromFloat(value), floatFromHalf(bits)], [bits, value]);
  t.equal(halfFromFloat(65520), 0x7c00, 'overflow is infinite');
  t.ok(Number.isNaN(floatFromHalf(halfFromFloat(NaN))));
  const finite = Array.from({ length: 0x7bff }, (_, bits) => bits);
  t.ok(
    finite.every((bits) => halfFromFloat(floatFromHalf(bits)) === bits),
    'every value survives',
  );
  const midpoint = (bits) => (floatFromHalf(bits) + floatFromHalf(bits + 1)) / 2;
  t.ok(
    finite.every((bits) => halfFromFloat(midpoint(bits)) === bits + (bits & 1)),
    'ties go to even',
  );
});

t.test('OpenImageIO reads half, float and computed channels, and the attributes', needsOiio, async (t) => {
  const [width, height] = [37, 35];
  const ramp = Array.from({ length: width * height }, (_, i) => (i - 600) / 8);
  const longName = 'a layer whose name is longer than thirty-one bytes é.X';
  const bytes = await encodeExr({
    width,
    height,
    channels: {
      R: Uint16Array.from(ramp, halfFromFloat),
      'Depth.Z': Float32Array.from(ramp, (value) => value * 2 ** 20),
      [longName]: (y) => new Float32Array(width).fill(y),
    },
    attributes: { note: 'hello' },
  });
  const { header, channels } = readWithOiio(bytes);
  t.same(channels.R, ramp);
  t.same(
    channels['Depth.Z'],
    ramp.map((value) => value * 2 ** 20),
  );
  t.same(
    channels[longName],
    ramp.map((_, i) => Math.floor(i / width)),
  );
  for (const text of ['R (half)', 'Depth.Z (float)', 'compression: "zip"', 'note: "hello"']) t.match(header, text);
});

t.test('OpenImageIO reads the largest sides, and blocks too small to compress', needsOiio, async (t) => {
  for (const [width, height] of [
    [16384, 1],
    [1, 16384],
    [1, 1],
  ]) {
    const Y = Float32Array.from({ length: width * height }, (_, i) => i + 0.5);
    const read = readWithOiio(await encodeExr({ width, height, channels: { Y } })).channels.Y;
    t.ok(read.length === Y.length && read.every((value, i) => value === Y[i]), `${width}×${height}`);
  }
});

t.test('any floats survive', async (t) => {
  const side = fc.integer({ min: 1, max: 40 });
  const property = fc.asyncProperty(side, side, fc.array(fc.float(), { minLength: 1 }), async (width, height, pool) => {
    const Y = Float32Array.from({ length: width * height }, (_, i) => pool[i % pool.length]);
    const { channels } = await readImage(await encodeExr({ width, height, channels: { Y } }));
    return Y.every((value, i) => Object.is(value, channels.Y[i]));
  });
  await t.resolves(fc.assert(property, { seed: 1, numRuns: 60 }));
});

t.test('what a file cannot hold is refused', async (t) => {
  const encode = (channels) => encodeExr({ width: 1, height: 1, channels });
  await t.rejects(encode({ ['x'.repeat(256)]: new Float32Array(1) }), { code: 'invalid-job' });
  await t.rejects(encode({ 'a\0b': new Float32Array(1) }), { code: 'invalid-job' });
  await t.rejects(encode({ R: new Float32Array(2) }), /does not hold 1×1/);
});
