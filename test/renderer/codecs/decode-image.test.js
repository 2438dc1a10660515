import { encodeToKTX2 } from 'ktx2-encoder';
import t from 'tap';
import { DEFAULT_LIMITS } from '#renderer/document/limits.js';
import { decodeImage } from '#renderer/codecs/decode/decode-image.js';
import { imageSource } from '#renderer/codecs/decode/image-source.js';
import { paint } from '../../support/gltf.js';
import { cleanImage, messyImages, quarters, SIDE } from '../../support/messy-images.js';

async function decode(bytes, level = 0, srgb = true) {
  const image = await decodeImage(await imageSource(await bytes, 'map', DEFAULT_LIMITS), { level, srgb });
  const texel = (x, y) => [...image.rgba.subarray((y * image.width + x) * 4).subarray(0, 4)];
  return { ...image, texel };
}

/** The largest difference from the clean picture in the middle of its quarters. */
function strayOf({ width, texel }) {
  const middles = [0.25, 0.75].flatMap((u) => [0.25, 0.75].map((v) => [u, v]));
  const differences = middles.flatMap(([u, v]) =>
    [...quarters(u * SIDE, v * SIDE), 255].map((value, c) => Math.abs(value - texel(u * width, v * width)[c])),
  );
  return Math.max(...differences);
}

/** An uncompressed CMYK TIFF, since sharp separates only through a profile. */
function cmykTiff(inks) {
  const tags = { 256: 1, 257: 1, 258: 8, 262: 5, 273: 8, 277: 4, 279: 4 };
  const directory = Object.entries(tags).flatMap(([tag, value]) => [Number(tag), 3, 1, 0, value, 0]);
  const words = Uint16Array.from([directory.length / 6, ...directory, 0, 0]);
  return Buffer.concat([Buffer.from('II*\0\x0c\0\0\0'), Buffer.from(inks), Buffer.from(words.buffer)]);
}

t.test('however an image was saved, its stored colours come out', async (t) => {
  for (const [name, [bytes, tolerance]] of Object.entries(await messyImages())) {
    for (const [level, srgb] of [
      [0, true],
      [1, true],
      [2, false],
    ]) {
      const image = await decode(bytes, level, srgb);
      t.same([image.width, image.height], [SIDE >> level, SIDE >> level]);
      t.ok(strayOf(image) <= tolerance, `${name} at level ${level} strays by ${strayOf(image)}`);
    }
  }
});

t.test('CMYK that was made by inverting RGB is inverted back', async (t) => {
  t.same((await decode(cmykTiff([255, 55, 155, 0]))).texel(0, 0), [0, 200, 100, 255]);
});

t.test('grey fills all three channels', async (t) => {
  for (const space of ['b-w', 'grey16']) {
    const saved = (texel) =>
      paint(2, 2, () => texel)
        .toColourspace(space)
        .png()
        .toBuffer();
    t.same((await decode(saved([90]))).texel(0, 0), [90, 90, 90, 255], space);
    t.same((await decode(saved([90, 40]))).texel(0, 0), [90, 90, 90, 40], `${space} with alpha`);
  }
  const jpeg = paint(8, 8, () => [90])
    .toColourspace('b-w')
    .jpeg({ quality: 100 })
    .toBuffer();
  t.same((await decode(jpeg, 1, false)).texel(0, 0), [90, 90, 90, 255]);
});

t.test('colour is averaged in linear light, and data as it is', async (t) => {
  const checker = () => paint(16, 16, (x, y) => [((x + y) % 2) * 255]);
  for (const bytes of [checker().png().toBuffer(), checker().jpeg({ quality: 100 }).toBuffer()]) {
    for (const level of [1, 2]) {
      t.ok(Math.abs((await decode(bytes, level, true)).texel(1, 1)[0] - 187.5) < 2, 'half of white is sRGB 188');
      t.ok(Math.abs((await decode(bytes, level, false)).texel(1, 1)[0] - 127.5) < 2);
    }
  }
});

t.test('colour under transparent texels is kept', async (t) => {
  const bytes = paint(4, 4, () => [200, 100, 50, 0])
    .png()
    .toBuffer();
  for (const level of [0, 1, 2]) t.same((await decode(bytes, level)).texel(0, 0), [200, 100, 50, 0]);
});

t.test('odd and thin sizes round down, to one texel at least', async (t) => {
  for (const format of ['png', 'jpeg']) {
    const { width, height, rgba } = await decode(
      paint(37, 3, () => [9])
        .toFormat(format)
        .toBuffer(),
      2,
      false,
    );
    t.same([width, height, rgba.length], [9, 1, 36]);
  }
});

t.test('KTX2 is transcoded from ETC1S and UASTC, with or without mip levels', async (t) => {
  const data = await cleanImage().ensureAlpha().raw().toBuffer();
  const imageDecoder = async () => ({ width: SIDE, height: SIDE, data });
  // The encoder reports its progress on the console.
  t.capture(console, 'log');
  for (const isUASTC of [false, true]) {
    const bytes = await encodeToKTX2(data, {
      isUASTC,
      generateMipmap: isUASTC,
      needSupercompression: true,
      imageDecoder,
    });
    await t.rejects(decode(bytes.subarray(0, bytes.length - 20)), { code: 'invalid-image' });
    for (const level of [0, 1]) {
      const image = await decode(bytes, level);
      t.equal(image.width, SIDE >> level);
      t.ok(strayOf(image) <= 8, `strays by ${strayOf(image)}`);
    }
  }
});

t.test('faults are named', async (t) => {
  const noise = () => paint(64, 64, (x, y) => [(x * x * 31 + y * y * y * 17) % 256]);
  for (const format of ['png', 'jpeg', 'webp']) {
    const bytes = await noise().toFormat(format).toBuffer();
    await t.rejects(decode(bytes.subarray(0, bytes.length / 2)), {
      code: 'invalid-image',
      message: /"map" is cut short/,
    });
  }
  const svg = Buffer.from('<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>');
  await t.rejects(decode(svg), { code: 'invalid-image', message: /is an SVG image/ });
  const limits = { ...DEFAULT_LIMITS, imagePixels: 4095 };
  await t.rejects(imageSource(await noise().png().toBuffer(), 'map', limits), { code: 'limit-exceeded' });
});
