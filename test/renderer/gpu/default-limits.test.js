import t from 'tap';
import { memoryFiles } from '#renderer/files/sources.js';
import { loadBinding } from '#renderer/gpu/binding.js';
import { openDevice } from '#renderer/gpu/open-device.js';
import { createRenderer } from '#renderer/renderer.js';
import { parseJob } from '#renderer/validate/parse-job.js';
import { readImage } from '../../support/images.js';
import { boxWithEveryMap, chequeredBox, gobo } from '../../support/textured-models.js';

/** A device that has only what WebGPU promises of every adapter. */
async function plainDevice() {
  const binding = await loadBinding('webgpu');
  const real = await binding.gpu.requestAdapter();
  const adapter = { info: real.info, features: new Set(), limits: {}, requestDevice: () => real.requestDevice() };
  return openDevice({}, { ...binding, kept: binding.gpu, gpu: { requestAdapter: async () => adapter } });
}

const files = {
  'layered.glb': await boxWithEveryMap(),
  'veil.glb': await chequeredBox({ alphaMode: 'BLEND' }),
  'gobo.png': await gobo(),
};
const everything = {
  width: 24,
  height: 24,
  format: 'exr',
  camera: { position: [0, 0, 4], target: [0, 0, 0] },
  objects: [{ model: 'layered.glb' }, { model: 'veil.glb', position: [1.2, 0, 0] }],
  ground: true,
  indirect: true,
  world: { studio: 'soft' },
  lights: [
    { type: 'sun', direction: [0, -1, -1] },
    { type: 'spot', position: [0, 1, 3], target: [0, 0, 0], texture: 'gobo.png' },
    { type: 'area', position: [0, 2, 0] },
  ],
  probes: [{ position: [0, 1, 1], resolution: 16 }],
  volumes: [{ size: [3, 3, 3], density: '0.05 + 0.01 * position.y' }],
};

t.test('every feature at once fits the default limits, at the cost of the least important maps', async (t) => {
  const gpu = await plainDevice();
  t.equal(gpu.device.limits.maxSampledTexturesPerShaderStage, 16);
  const renderer = await createRenderer({}, gpu);
  t.teardown(() => renderer.destroy());
  const outputs = [];
  const hooks = { output: (each) => void outputs.push(each) };
  const { warnings } = await renderer.render(await parseJob(everything), memoryFiles(files), hooks);
  const dropped = warnings.filter(({ code }) => code === 'texture-dropped').map(({ message }) => message);
  t.comment(dropped.join('\n'));
  t.match(dropped[0], /"layered".*sheenRoughness/);
  t.notMatch(dropped.join(), /baseColor/);
  const [red, green] = (await readImage(outputs[0].bytes)).pixel(12, 12);
  t.ok(green > 1.5 * red, 'it keeps its colour');
});
