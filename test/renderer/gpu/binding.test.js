import t from 'tap';
import * as webgpu from 'webgpu';
import { parseJob } from '#renderer/validate/parse-job.js';
import { memoryFiles } from '#renderer/files/sources.js';
import { loadBinding } from '#renderer/gpu/binding.js';
import { openDevice } from '#renderer/gpu/open-device.js';
import { createRenderer } from '#renderer/renderer.js';
import { readImage } from '../../support/images.js';

const notInstalled = (name) =>
  Object.assign(new Error(`Cannot find package '${name}'`), { code: 'ERR_MODULE_NOT_FOUND' });
const importer = (packages) => async (name) => packages[name] ?? Promise.reject(notInstalled(name));

/** The API of @kmamal/gpu over the Dawn of `webgpu`: a CommonJS module with its globals at the top, and `destroy`. */
function standIn() {
  const calls = [];
  const create = (flags) => (calls.push('create'), webgpu.create(flags));
  return { calls, default: { ...webgpu.globals, create, destroy: () => calls.push('destroy') } };
}

t.test('@kmamal/gpu is preferred when installed, renders, and is destroyed', async (t) => {
  const kmamal = standIn();
  const binding = await loadBinding(undefined, importer({ '@kmamal/gpu': kmamal, webgpu }));
  const renderer = await createRenderer({}, await openDevice({}, binding));
  t.equal(renderer.adapter.binding, '@kmamal/gpu');
  const job = await parseJob({
    width: 8,
    height: 8,
    objects: [{ shape: 'box', material: 'm' }],
    materials: { m: { unlit: true } },
  });
  const outputs = [];
  await renderer.render(job, memoryFiles({}), { output: (output) => void outputs.push(output) });
  t.equal((await readImage(outputs[0].bytes)).pixel(4, 4)[3], 1);
  await renderer.destroy();
  t.same(kmamal.calls, ['create', 'destroy']);
});

t.test('webgpu is used when it is named or alone', async (t) => {
  const fake = { create: () => ({}), globals: {} };
  t.equal((await loadBinding(undefined, importer({ webgpu: fake }))).name, 'webgpu');
  t.equal((await loadBinding('webgpu', importer({ '@kmamal/gpu': standIn(), webgpu: fake }))).name, 'webgpu');
  await t.rejects(loadBinding('@kmamal/gpu', importer({ webgpu: fake })), {
    code: 'no-adapter',
    message: /npm install @kmamal\/gpu/,
  });
});

t.test('no adapter, or a software one where a GPU is required, fails with the remedy', async (t) => {
  const offering = (adapter) => ({ name: 'webgpu', gpu: { requestAdapter: async () => adapter }, release() {} });
  await t.rejects(openDevice({}, offering(null)), { code: 'no-adapter', message: /firstlight doctor/ });
  const software = offering({ info: { device: 'llvmpipe' } });
  await t.rejects(openDevice({ requireGpu: true }, software), { code: 'software-adapter', message: /llvmpipe/ });
});

t.test('a refused command is an error, never a blank picture', async (t) => {
  const gpu = await openDevice({});
  gpu.device.createShaderModule({ code: 'not WGSL' });
  await t.rejects(gpu.finish(), { code: 'gpu-error' });
  await gpu.destroy();
});
