import t from 'tap';
import { create } from 'webgpu';
import { memoryFiles } from '#renderer/files/sources.js';
import { loadBinding } from '#renderer/gpu/binding.js';
import { openDevice } from '#renderer/gpu/open-device.js';
import { createRenderer } from '#renderer/renderer.js';
import { parseJob } from '#renderer/validate/parse-job.js';
import { readImage } from '../../support/images.js';
import { boxWithEveryMap, chequeredBox, gobo } from '../../support/textured-models.js';

const files = {
  'layered.glb': await boxWithEveryMap(),
  'veil.glb': await chequeredBox({ alphaMode: 'BLEND' }),
  'gobo.png': await gobo(),
};
const base = { width: 24, height: 24, format: 'exr', camera: { position: [0, 0, 4], target: [0, 0, 0] } };

/** The null backend runs nothing, so its buffers hold whatever the memory did. */
function readBackZeros(device) {
  const createBuffer = device.createBuffer.bind(device);
  device.createBuffer = (descriptor) => {
    const buffer = createBuffer(descriptor);
    buffer.getMappedRange = (offset = 0, size = buffer.size - offset) => new ArrayBuffer(size);
    return buffer;
  };
}

/** Renders on a device that has only what WebGPU promises of every adapter. */
async function renderWithinDefaults(t, dawnFlags, job) {
  const instance = create(dawnFlags);
  const real = await instance.requestAdapter();
  const requestDevice = () => real.requestDevice();
  const adapter = { info: { device: 'plain' }, features: new Set(), limits: {}, requestDevice };
  const binding = { ...(await loadBinding('webgpu')), instance, gpu: { requestAdapter: async () => adapter } };
  const gpu = await openDevice({}, binding);
  t.equal(gpu.device.limits.maxSampledTexturesPerShaderStage, 16);
  if (dawnFlags.includes('backend=null')) readBackZeros(gpu.device);
  const renderer = await createRenderer({}, gpu);
  t.teardown(() => renderer.destroy());
  const outputs = [];
  const hooks = { output: (each) => void outputs.push(each) };
  const { warnings } = await renderer.render(await parseJob({ ...base, ...job }), memoryFiles(files), hooks);
  const dropped = warnings.filter(({ code }) => code === 'texture-dropped').map(({ message }) => message);
  return { dropped: dropped.join('\n'), image: await readImage(outputs[0].bytes) };
}

t.test('a material with more maps than fit loses the least important, with a warning', async (t) => {
  const job = { model: 'layered.glb', quality: 'draft', world: { color: [1, 1, 1], shadow: false } };
  const { dropped, image } = await renderWithinDefaults(t, [], job);
  t.match(dropped, /"layered".*sheenRoughness/);
  t.notMatch(dropped, /baseColor|\bnormal\b|metallicRoughness|emission/);
  const [red, green] = image.pixel(12, 12);
  t.ok(green > 1.5 * red, 'it keeps its colour');
});

// Dawn's null backend checks every shader and command against the limits, but spares minutes of compiling them.
t.test('every feature at once fits the default limits', async (t) => {
  const { dropped } = await renderWithinDefaults(t, ['backend=null'], {
    objects: [{ model: 'layered.glb' }, { model: 'layered.glb', position: [0, 0, -2] }, { model: 'veil.glb' }],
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
  });
  t.notMatch(dropped, /baseColor/);
});
