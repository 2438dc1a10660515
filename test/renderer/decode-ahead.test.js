import t from 'tap';
import { memoryFiles } from '#renderer/files/sources.js';
import { createRenderer } from '#renderer/renderer.js';
import { parseJob } from '#renderer/validate/parse-job.js';
import { BOX, boxGlb, oneMesh, paint } from '../support/gltf.js';

const renderer = await createRenderer();
t.teardown(() => renderer.destroy());
const job = await parseJob({ model: 'model.glb', width: 32, height: 32 });

async function render(files, hooks) {
  const outputs = [];
  const { warnings } = await renderer.render(job, files, { ...hooks, output: ({ bytes }) => void outputs.push(bytes) });
  return { bytes: outputs[0], warnings };
}

/** Renders another job, during which `files` are expected, and stays in it until they have been read. */
async function renderBefore(files) {
  let onRead;
  const read = new Promise((resolve) => (onRead = resolve));
  const open = async (name) => {
    const file = await files.open(name);
    return { ...file, read: () => file.read().finally(onRead) };
  };
  const rendering = renderer.render(job, memoryFiles({ 'model.glb': boxGlb() }), { output: () => read });
  renderer.expect(job, { ...files, open });
  await rendering;
}

t.test('a job that was decoded during the last one gives the same bytes', async (t) => {
  const image = await paint(64, 64, (x, y) => [4 * x, 4 * y, 255 * ((x ^ y) & 1)])
    .png()
    .toBuffer();
  // Their names make them different files, of which the cache shares nothing.
  const model = (name) => {
    const material = (builder) => ({ name, pbrMetallicRoughness: { baseColorTexture: builder.texture(image), metallicFactor: 0 } });
    return memoryFiles({ 'model.glb': oneMesh(BOX, material).glb() });
  };
  const alone = await render(model('alone'));
  await renderBefore(model('ahead'));
  t.same(await render(model('ahead')), alone);
});

t.test('a damaged next job fails in its own turn', async (t) => {
  const files = memoryFiles({ 'model.glb': boxGlb().subarray(0, 100) });
  await renderBefore(files);
  await t.rejects(render(files), { name: 'JobError', pointer: '/model' });
});
