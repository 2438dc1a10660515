import fc from 'fast-check';
import t from 'tap';
import { shrink } from '#renderer/codecs/decode/shrink.js';
import { sizeAtLevel } from '#renderer/codecs/decode/texels.js';
import { linearFromSrgb, srgbFromLinear } from '#renderer/math/color.js';

/** The definition: the mean of the source over the area of one texel of the result. */
function meanOver(texels, size, x, y, channel, srgb) {
  if (channel >= texels.channels) return 255;
  const inLight = srgb && channel < 3;
  const overlap = (i, at, ratio) => Math.max(0, Math.min(i + 1, (at + 1) * ratio) - Math.max(i, at * ratio)) / ratio;
  let mean = 0;
  for (let i = 0; i < texels.width * texels.height; i++) {
    const across = overlap(i % texels.width, x, texels.width / size.width);
    const down = overlap(Math.floor(i / texels.width), y, texels.height / size.height);
    const value = texels.data[i * texels.channels + channel] / 255;
    mean += across * down * (inLight ? linearFromSrgb(value) : value);
  }
  return 255 * (inLight ? srgbFromLinear(mean) : mean);
}

t.test('every size and level gives the mean by area', async (t) => {
  const side = fc.oneof(fc.integer({ min: 1, max: 13 }), fc.constantFrom(2, 4, 8));
  const images = fc.tuple(side, side, fc.constantFrom(3, 4)).chain(([width, height, channels]) => {
    const length = width * height * channels;
    return fc.uint8Array({ minLength: length, maxLength: length }).map((data) => ({ width, height, channels, data }));
  });
  const property = fc.property(images, fc.integer({ min: 0, max: 4 }), fc.boolean(), (texels, level, srgb) => {
    const size = sizeAtLevel(texels, level);
    const rgba = shrink(texels, size, srgb);
    const expected = (i) => meanOver(texels, size, (i >> 2) % size.width, Math.floor(i / 4 / size.width), i % 4, srgb);
    // Half a step of rounding, and a little for the fixed-point tables.
    return (
      rgba.length === size.width * size.height * 4 && rgba.every((value, i) => Math.abs(value - expected(i)) < 0.75)
    );
  });
  t.doesNotThrow(() => fc.assert(property, { seed: 1, numRuns: 600 }));
});

t.test('close colours, which take a short cut, are halved as well as any', async (t) => {
  let worst = 0;
  const size = { width: 1, height: 1 };
  for (let least = 0; least < 256; least++) {
    for (let spread = 1; spread <= Math.min(26, 255 - least); spread++) {
      for (const second of [0, 1, spread - 1, spread]) {
        const rgb = (step) => [least + step, least + Math.min(step, second), least + Math.max(step, second)];
        const texels = { width: 2, height: 2, channels: 3, data: Uint8Array.from([0, second, spread, 0].flatMap(rgb)) };
        const errors = [...shrink(texels, size, true)].map((value, i) => value - meanOver(texels, size, 0, 0, i, true));
        worst = Math.max(worst, ...errors.map(Math.abs));
      }
    }
  }
  t.ok(worst < 0.75, `off by ${worst} at most`);
});

t.test('a flat colour keeps its exact value', async (t) => {
  const changed = [];
  for (let value = 0; value < 256; value++) {
    for (const side of [2, 3, 4]) {
      const texels = { width: side, height: side, channels: 4, data: new Uint8Array(side * side * 4).fill(value) };
      if (shrink(texels, { width: 1, height: 1 }, true).some((byte) => byte !== value)) changed.push(value);
    }
  }
  t.same(changed, []);
});
