/* global GPUTextureUsage */
import t from 'tap';
import { openDevice } from '#renderer/gpu/open-device.js';
import { readTexture } from '#renderer/gpu/read-texture.js';

t.test('images of any size arrive whole, however many wait for the same few buffers', async (t) => {
  const gpu = await openDevice({});
  t.teardown(() => gpu.destroy());
  const sizes = [
    [1, 1],
    [3, 5],
    [2049, 1500],
    [64, 64],
    [4096, 1400],
    [1023, 1025],
  ];
  const images = sizes.map(([width, height], seed) => ({
    texture: gpu.device.createTexture({
      size: [width, height],
      format: 'rgba8unorm',
      usage: GPUTextureUsage.COPY_DST | GPUTextureUsage.COPY_SRC,
    }),
    texels: Buffer.from(new Uint32Array(width * height).map((_, i) => Math.imul(i + seed, 0x9e3779b1)).buffer),
  }));
  await Promise.all(images.map(({ texture, texels }) => gpu.uploads.write(texture, [texels])));
  for (const { texture, texels } of images) {
    t.ok(texels.equals(new Uint8Array(await readTexture(gpu, texture))), `${texture.width} × ${texture.height}`);
  }
});
