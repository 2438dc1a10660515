import zlib from 'node:zlib';
import fc from 'fast-check';
import sharp from 'sharp';
import t from 'tap';
import { DEFAULT_LIMITS } from '#renderer/document/limits.js';
import { crc32 } from '#renderer/math/crc32.js';
import { decodeImage } from '#renderer/codecs/decode/decode-image.js';
import { imageSource } from '#renderer/codecs/decode/image-source.js';
import { decodePlainPng, openPlainPng } from '#renderer/codecs/decode/plain-png.js';
import { asRgba } from '#renderer/codecs/decode/rows.js';

const word = (value) => Buffer.of(value >>> 24, value >>> 16, value >>> 8, value);

function chunk(type, content = Buffer.alloc(0)) {
  const body = Buffer.concat([Buffer.from(type), content]);
  return Buffer.concat([word(content.length), body, word(crc32(body, 0))]);
}

/** `rows` are as stored: a filter's number, then its bytes. */
function png({ width, channels, rows, height = rows.length, extra = [] }) {
  const data = zlib.deflateSync(Buffer.from(rows.flat()));
  return Buffer.concat([
    Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
    chunk('IHDR', Buffer.concat([word(width), word(height), Buffer.of(8, channels === 3 ? 2 : 6, 0, 0, 0)])),
    ...extra,
    chunk('IDAT', data.subarray(0, 5)),
    chunk('IDAT', data.subarray(5)),
    chunk('IEND'),
  ]);
}

const decode = async (bytes) =>
  (await decodeImage(await imageSource(bytes, 'map', DEFAULT_LIMITS), { level: 0, srgb: true })).rgba;

t.test('any rows under any filters come out as libvips reads them', async (t) => {
  // Small steps make the ties that Paeth's filter must break in the right order.
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 2, 254, 255));
  const images = fc.tuple(fc.integer({ min: 1, max: 23 }), fc.constantFrom(3, 4)).chain(([width, channels]) => {
    const row = fc.tuple(fc.nat(4), ...Array(width * channels).fill(byte));
    return fc.array(row, { minLength: 1, maxLength: 9 }).map((rows) => png({ width, channels, rows }));
  });
  const agrees = async (bytes) =>
    (await sharp(bytes).ensureAlpha().raw().toBuffer()).equals(asRgba(await decodePlainPng(openPlainPng(bytes))));
  await t.resolves(fc.assert(fc.asyncProperty(images, agrees), { seed: 1, numRuns: 300 }));
});

t.test('a colour key still makes holes', async (t) => {
  const extra = [chunk('tRNS', Buffer.of(0, 1, 0, 2, 0, 3))];
  const rgba = await decode(png({ width: 2, channels: 3, rows: [[0, 1, 2, 3, 4, 5, 6]], extra }));
  t.same([...rgba], [1, 2, 3, 0, 4, 5, 6, 255]);
});

t.test('a faulty file is an invalid image', async (t) => {
  const shape = { width: 1, channels: 3, rows: [[0, 1, 2, 3]] };
  const flipped = png(shape);
  flipped[43] ^= 1;
  for (const [fault, bytes] of Object.entries({
    flipped,
    'an unknown filter': png({ ...shape, rows: [[5, 1, 2, 3]] }),
    'too few rows': png({ ...shape, height: 2 }),
    'cut short': png(shape).subarray(0, 44),
  })) {
    await t.rejects(decode(bytes), { code: 'invalid-image' }, fault);
  }
});

t.test('many large images at once all arrive whole', async (t) => {
  const values = [10, 20, 30, 40, 50, 60];
  const flat = (r) => sharp({ create: { width: 2048, height: 2048, channels: 3, background: { r, g: 1, b: 2 } } });
  const files = await Promise.all(values.map((value) => flat(value).png().toBuffer()));
  const images = await Promise.all(files.map(decode));
  t.same(
    images.map((rgba) => [...rgba.subarray(-4)]),
    values.map((value) => [value, 1, 2, 255]),
  );
});
