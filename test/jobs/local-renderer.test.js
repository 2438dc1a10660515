import t from 'tap';
import { LocalRenderer } from '#jobs/local/local-renderer.js';
import { parseJob } from '#renderer/validate/parse-job.js';
import { runCommand } from '../support/command.js';
import { boxGlb } from '../support/gltf.js';
import { scratchFolder } from '../support/scratch.js';
import { BALL, ENDLESS, mockServer } from '../support/service.js';

const renderer = new LocalRenderer({ allowHosts: ['127.0.0.1'] });
t.teardown(() => renderer.close());

async function render(document, request = {}) {
  const outputs = [];
  await renderer.render(await parseJob(document), {
    output: ({ bytes }) => void outputs.push(Buffer.from(bytes)),
    ...request,
  });
  return outputs;
}

t.test('files come from memory, a folder or a URL, and from the disk only if a folder is given', async (t) => {
  const folder = scratchFolder(t, { 'parts/box.glb': boxGlb() });
  const server = await mockServer(t, (_, response) => response.end(boxGlb()));
  const job = { width: 16, height: 16, model: 'box.glb' };
  const picture = await render(job, { files: { 'box.glb': boxGlb() } });
  t.same(await render({ ...job, model: 'parts/box.glb' }, { folder }), picture);
  t.same(await render({ ...job, files: { 'box.glb': 'parts/box.glb' } }, { folder }), picture);
  t.same(await render({ ...job, model: `${server.url}/box.glb` }), picture);
  await t.rejects(render({ ...job, model: `${folder}/parts/box.glb` }), { name: 'JobError', code: 'missing-file' });
});

t.test("one job exists for an owner, and others' jobs wait their turn", async (t) => {
  const [endless, ball] = await Promise.all([parseJob(ENDLESS), parseJob(BALL)]);
  const start = (job, owner) =>
    renderer.render({ ...job, owner }, { output() {} }).then(
      () => 'done',
      ({ name }) => name,
    );
  const ends = await Promise.all([start(endless, 'a'), start(ball, 'b'), start(endless, 'a'), start(ball, 'a')]);
  t.same(ends, ['RenderStopped', 'done', 'RenderStopped', 'done']);
});

t.test('a signal, a timeout or a failing hook stops a render, and the next one runs', async (t) => {
  const stopper = new AbortController();
  await t.rejects(render(ENDLESS, { signal: stopper.signal, progress: () => stopper.abort(new Error('enough')) }), {
    message: 'enough',
  });
  await t.rejects(render({ ...ENDLESS, timeoutSeconds: 0.2 }), { code: 'timeout' });
  await t.rejects(render({ ...BALL, turntable: 9 }, { output: () => Promise.reject(new Error('no room')) }), {
    message: 'no room',
  });
  t.equal((await render({ ...BALL, turntable: 4 })).length, 4);
});

t.test('a script that forgets to close still ends, and sees nothing that the driver prints', async (t) => {
  const module = new URL('../../dist/jobs/local/local-renderer.js', import.meta.url);
  const cwd = scratchFolder(t, {
    'main.mjs': `await new (await import('${module}')).LocalRenderer().adapter(); console.log('ready');`,
  });
  t.same(await runCommand([], { bin: 'main.mjs', cwd }), { code: 0, stdout: 'ready\n', stderr: '' });
});
