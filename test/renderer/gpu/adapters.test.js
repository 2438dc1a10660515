import t from 'tap';
import { rendererAs } from '../../support/adapters.js';
import { oneMesh, paint, QUAD } from '../../support/gltf.js';
import { floorScene, mean, worstError } from '../../support/scenes.js';

const [asGpu, asSoftware] = [await rendererAs(t, false), await rendererAs(t, true)];
const renderAs = async (software, ...job) => (await (software ? asSoftware : asGpu)(...job)).channels.R;

t.test('the shaders for a GPU and for a software adapter give the same picture', async (t) => {
  const lamps = Array.from({ length: 300 }, (_, i) => ({
    type: i % 2 ? 'point' : 'spot',
    position: [((i * 0.618034) % 1) * 8 - 4, 1, (i / 300) * 8 - 4],
    range: 2,
  }));
  const objects = [-2, 0, 2].map((x) => ({ shape: 'box', position: [x, 0.25, x], scale: 0.5, material: 'matte' }));
  const document = floorScene({ objects, lights: [...lamps, { type: 'sun', direction: [1, -1, 0] }] });
  const [onSoftware, onGpu] = [await renderAs(true, document), await renderAs(false, document)];
  t.ok(Math.max(...onGpu) > 1.5 * Math.min(...onGpu), 'it shows light and shade');
  t.ok(worstError([...onGpu.keys()], (i) => onSoftware[i] / onGpu[i] - 1) < 0.002);
});

t.test('a texture is the same face on, and at a grazing angle a GPU keeps it at least as sharp', async (t) => {
  const stripes = await paint(64, 64, (x) => Array(3).fill(x & 4 ? 255 : 0))
    .png()
    .toBuffer();
  const material = (builder) => ({
    pbrMetallicRoughness: { baseColorTexture: builder.texture(stripes) },
    extensions: { KHR_materials_unlit: {} },
  });
  const files = { 'm.glb': oneMesh(QUAD, material).glb() };
  const onBoth = async (tilt) => {
    const camera = { projection: 'orthographic', height: 1, position: [0, 0, 3], target: [0, 0, 0] };
    const job = { width: 64, height: 64, format: 'exr', camera, objects: [{ model: 'm.glb', rotation: [tilt, 0, 0] }] };
    const pictures = [await renderAs(true, job, files), await renderAs(false, job, files)];
    return pictures.map((red) => [...red.subarray(32 * 64, 33 * 64)]);
  };
  const contrast = (row) => mean(row.map((value) => Math.abs(value - 0.5)));

  const [onSoftware, onGpu] = await onBoth(0);
  t.ok(contrast(onSoftware) > 0.4, 'it shows the stripes');
  t.ok(worstError([...onGpu.keys()], (i) => onSoftware[i] - onGpu[i]) < 0.02);
  const [blurred, sharp] = await onBoth(-83);
  t.ok(Math.abs(mean(blurred) - mean(sharp)) < 0.03, 'both keep the mean');
  t.ok(contrast(sharp) > 0.25 && contrast(sharp) >= contrast(blurred), `${contrast(sharp)} and ${contrast(blurred)}`);
});

t.test('the shader for other versions of Mesa gives the same picture', async (t) => {
  const objects = [-0.3, 0.3].map((x) => ({ shape: 'sphere', position: [x, 0, x] }));
  const job = { width: 64, height: 64, format: 'exr', objects };
  const onOther = await (await rendererAs(t, true, 'llvmpipe: Mesa 26.0.1'))(job);
  t.ok(mean(onOther.channels.A) > 0.2);
  t.same(onOther.channels.R, await renderAs(true, job));
});
