import sharp from 'sharp';
import t from 'tap';
import { close, JobError, render } from 'firstlight';
import { boxGlb } from '../support/gltf.js';
import { scratchFolder } from '../support/scratch.js';

const job = { model: 'box.glb', width: 24, height: 16, quality: 'draft' };
t.teardown(close);

t.test('a job renders alike from bytes and from a folder', async (t) => {
  const folder = scratchFolder(t, { 'box.glb': boxGlb() });
  const [given, read] = await Promise.all([render(job, { files: { 'box.glb': boxGlb() } }), render(job, { folder })]);
  t.match(await sharp(given.outputs[0].bytes).metadata(), { format: 'png', width: 24, height: 16 });
  t.equal(Buffer.compare(given.outputs[0].bytes, read.outputs[0].bytes), 0);
  await t.rejects(render({ ...job, model: `${folder}/box.glb` }, { folder: null }), { code: 'missing-file' });
});

t.test('faults and stops reject, and the next job runs', async (t) => {
  t.type(await render({ widht: 1 }).catch((error) => error), JobError);
  const stopper = new AbortController();
  const endless = { objects: [{ shape: 'box' }], width: 64, height: 64, turntable: 10_000 };
  await t.rejects(render(endless, { signal: stopper.signal, onProgress: () => stopper.abort() }), {
    name: 'AbortError',
  });
  t.equal((await render(job, { files: { 'box.glb': boxGlb() } })).outputs.length, 1);
});
