import t from 'tap';
import { compileRarerShaders, lacksRarerShaders } from '#jobs/render/rarer-shaders.js';
import { RenderProcess } from '#jobs/render/render-process.js';
import { rarerTasks } from '#jobs/render/sample-model.js';
import { scratchFolder } from '../support/scratch.js';

const renderer = new RenderProcess({});
t.teardown(() => renderer.kill());
const adapter = await renderer.ready;
const skip = !/llvmpipe/.test(adapter.name) && "only Mesa's software adapter has them compiled ahead";

function withEnv(t, name, value) {
  const before = process.env[name];
  process.env[name] = value;
  t.teardown(() => (before === undefined ? delete process.env[name] : (process.env[name] = before)));
}

t.test('the samples are drawn as they are written, and between them need many shaders', async (t) => {
  const reports = [];
  for (const task of await rarerTasks()) reports.push(await renderer.run(task, { output() {} }));
  t.same(
    reports.flatMap(({ warnings }) => warnings),
    [],
  );
  t.ok(reports.filter(({ stats }) => stats.pipelinesCompiled > 0).length >= 14);
});

t.test('they are compiled once for a driver', { skip }, async (t) => {
  await compileRarerShaders({});
  t.notOk(await lacksRarerShaders(adapter));
  t.ok(await lacksRarerShaders({ ...adapter, name: 'llvmpipe: Mesa 99' }));
  t.notOk(await lacksRarerShaders({ ...adapter, name: 'A GPU' }));
});

t.test('an empty cache lacks them until all are compiled, unless it is switched off', { skip }, async (t) => {
  withEnv(t, 'MESA_SHADER_CACHE_DIR', scratchFolder(t));
  await t.rejects(compileRarerShaders({}, AbortSignal.timeout(300)), { name: 'TimeoutError' });
  t.ok(await lacksRarerShaders(adapter));
  withEnv(t, 'MESA_SHADER_CACHE_DISABLE', 'true');
  t.notOk(await lacksRarerShaders(adapter));
});
