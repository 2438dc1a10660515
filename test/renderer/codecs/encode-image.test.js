import zlib from 'node:zlib';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import sharp from 'sharp';
import t from 'tap';
import { streamAnimatedWebp } from '#renderer/codecs/encode/animated-webp.js';
import { crc32ByTable } from '#renderer/math/crc32.js';
import { encodeImage } from '#renderer/codecs/encode/encode-image.js';
import { encodePng } from '#renderer/codecs/encode/png.js';
import { readImage } from '../../support/images.js';

const filled = (width, height, color) => ({
  width,
  height,
  rgba: Uint8Array.from({ length: 4 * width * height }, (_, i) => color[i % 4]),
});
const decode = (bytes, options) => sharp(bytes, options).raw().toBuffer();

const joined = (frames) => buffer(streamAnimatedWebp(() => frames, 24));

t.test('libpng reads a PNG of several bands exactly, colour under zero alpha included', async (t) => {
  const [width, height] = [701, 500];
  const rgba = Uint8Array.from({ length: 4 * width * height }, (_, i) => Math.imul(i, i >> 3) >> 5);
  const bytes = await encodeImage({ width, height, rgba }, { format: 'png' });
  t.ok((await decode(bytes)).equals(rgba));
  t.ok(Buffer.from(bytes).includes('sRGB'));
  t.equal(bytes.buffer.byteLength, bytes.length, 'its buffer can be handed to another thread');
});

t.test('a PNG keeps any samples, in 8 or 16 bits and every layout', async (t) => {
  const side = fc.integer({ min: 1, max: 19 });
  const layouts = fc.constantFrom('R', 'RA', 'RGB', 'RGBA');
  const pools = fc.array(fc.nat(65535), { minLength: 1 });
  const property = fc.asyncProperty(
    side,
    side,
    layouts,
    fc.boolean(),
    pools,
    async (width, height, layout, deep, pool) => {
      const channels = layout.length;
      const length = width * height * channels;
      const samples = (deep ? Uint16Array : Uint8Array).from({ length }, (_, i) => pool[i % pool.length]);
      const image = await readImage(await encodePng({ width, height, channels, samples, srgb: false }));
      const read = (i) => image.channels[layout[i % channels]][Math.floor(i / channels)];
      return samples.every((sample, i) => sample === Math.round(read(i) * (deep ? 65535 : 255)));
    },
  );
  await t.resolves(fc.assert(property, { seed: 1, numRuns: 60 }));
});

t.test("zlib accepts a PNG's checksum, even where every stored byte is as large as can be", async (t) => {
  for (const width of [1, 15, 16, 5551, 40_000]) {
    const height = 31;
    const samples = new Uint8Array(width * height).map((_, i) => 255 - Math.floor(i / width));
    const file = Buffer.from(await encodePng({ width, height, channels: 1, samples, srgb: false }));
    const parts = [];
    for (let at = 8; at < file.length; at += file.readUInt32BE(at) + 12) {
      if (file.toString('latin1', at + 4, at + 8) === 'IDAT')
        parts.push(file.subarray(at + 8, at + 8 + file.readUInt32BE(at)));
    }
    t.equal(zlib.inflateSync(Buffer.concat(parts)).length, (width + 1) * height);
  }
});

t.test('the CRC for older versions of Node gives the standard check value', async (t) => {
  t.equal(crc32ByTable(Buffer.from('6789'), crc32ByTable(Buffer.from('12345'), 0)), 0xcbf43926);
});

t.test('each format keeps colour, and alpha unless it is opaque', async (t) => {
  const color = [200, 90, 30, 128];
  const cases = [
    [{ format: 'png', opaque: true }, 3, 0],
    [{ format: 'jpeg' }, 3, 2],
    [{ format: 'webp' }, 4, 3],
    [{ format: 'webp', quality: 100 }, 4, 0],
  ];
  for (const [encoding, channels, tolerance] of cases) {
    const bytes = await encodeImage(filled(9, 7, color), encoding);
    const { format, hasProfile } = await sharp(bytes).metadata();
    t.same([format, hasProfile], [encoding.format, format !== 'png']);
    const samples = await decode(bytes, { ignoreIcc: true });
    t.equal(samples.length, 9 * 7 * channels);
    t.ok(
      samples.every((sample, i) => Math.abs(sample - color[i % channels]) <= tolerance),
      JSON.stringify(encoding),
    );
  }
  await t.rejects(encodeImage(filled(16384, 1, color), { format: 'webp' }), { code: 'limit-exceeded' });
});

t.test('libwebp plays joined stills', async (t) => {
  const colors = [
    [255, 0, 0, 255],
    [0, 255, 0, 128],
    [0, 0, 255, 255],
  ];
  for (const quality of [90, 100]) {
    const frames = await Promise.all(
      colors.map((color) => encodeImage(filled(9, 7, color), { format: 'webp', quality })),
    );
    const bytes = await joined(frames);
    t.match(await sharp(bytes).metadata(), { pages: 3, loop: 0, delay: [42, 41, 42], width: 9, height: 7 });
    for (const [page, color] of colors.entries()) {
      const samples = await decode(bytes, { page, ignoreIcc: true });
      t.ok(
        color.every((value, i) => Math.abs(samples[i] - value) <= 3),
        'a frame replaces the one before',
      );
    }

    const other = await encodeImage(filled(8, 7, colors[0]), { format: 'webp', quality });
    await t.rejects(joined([frames[0], other]), /Frame 1 is not 9×7/);
    await t.rejects(joined([frames[0].subarray(0, -4)]), /not a whole/);
  }
  await t.rejects(joined([]), /at least one/);
});
