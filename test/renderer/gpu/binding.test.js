import t from 'tap';
import { cardName, chooseAdapter, listAdapters } from '#renderer/gpu/adapters.js';
import { chooseBinding, loadBinding } from '#renderer/gpu/binding.js';
import { openDevice } from '#renderer/gpu/open-device.js';
import { resolveSettings } from '#server/settings.js';

t.test('webgpu is used when it is alone, and a missing binding gives the remedy', async (t) => {
  t.equal(chooseBinding(), 'webgpu');
  await t.rejects(loadBinding('@kmamal/gpu'), { code: 'no-adapter', message: /npm install @kmamal\/gpu/ });
});

t.test('no adapter, or a software one where a GPU is required, fails with the remedy', async (t) => {
  const offering = (adapter) => ({ name: 'webgpu', gpu: { requestAdapter: async () => adapter }, release() {} });
  await t.rejects(openDevice({}, offering(null)), { code: 'no-adapter', message: /firstlight doctor/ });
  const software = offering({ info: { device: 'llvmpipe' } });
  await t.rejects(openDevice({ requireGpu: true }, software), { code: 'software-adapter', message: /llvmpipe/ });
  const drawsNothing = offering({ info: { device: '110117108108-989799107101110100' } });
  await t.rejects(openDevice({}, drawsNothing), { code: 'no-adapter' });
});

t.test('an adapter is chosen by its index or a part of its name', async (t) => {
  const names = ['Intel(R) UHD Graphics', 'NVIDIA GeForce RTX 4090', 'NVIDIA GeForce RTX 4090'];
  for (const wanted of ['1', 'nvidia', '4090']) t.equal(chooseAdapter(names, wanted), names[1]);
  t.throws(() => chooseAdapter(names, '9'), /"9".*0: Intel.*2: NVIDIA/);
  t.throws(() => chooseAdapter(names, '2'), /cannot tell 2 .* from 1/);
  t.equal(cardName('114116120-52485748'), 'rtx-4090');
  t.same(resolveSettings({ adapter: '0, llvmpipe (LLVM 15, 256 bits)' }, {}).adapters, [
    '0',
    'llvmpipe (LLVM 15, 256 bits)',
  ]);

  const [name] = await listAdapters();
  await (await openDevice({ adapter: name.toUpperCase() })).destroy();
  await t.rejects(openDevice({ adapter: 'Voodoo' }), { code: 'no-adapter', message: `0: ${name}` });
});

t.test('a refused command is an error, never a blank picture', async (t) => {
  const gpu = await openDevice({});
  gpu.device.createShaderModule({ code: 'not WGSL' });
  await t.rejects(gpu.finish(), { code: 'gpu-error' });
  await gpu.destroy();
});
