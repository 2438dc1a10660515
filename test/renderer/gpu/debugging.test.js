import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import t from 'tap';
import { shaderFeature } from '#renderer/gpu/feature.js';
import { openDevice } from '#renderer/gpu/open-device.js';
import { preprocess, wgsl } from '#renderer/gpu/preprocess.js';
import { screenPass } from '#renderer/gpu/screen-pass.js';

const shaderFile = (t, text) => wgsl(pathToFileURL(`${t.testdir({ 'tint.wgsl': text })}/`).href, 'tint.wgsl');

function draw(gpu, code) {
  const target = gpu.scratch.get('target', { size: [64, 64], format: 'rgba8unorm' });
  screenPass(gpu, shaderFeature('tint', { code: [code] }), { target });
}

t.test('a misspelt or unbalanced condition is an error that gives its line', async (t) => {
  const resolve = (text) => () => preprocess(text, new Map([['OWN', false]]));
  t.doesNotThrow(resolve('#if OWN || VOLUMES\n#endif'), 'a flag of a feature that is absent is known');
  t.throws(resolve('#if OWN\n#if OWN && VOLUMS\n#endif\n#endif'), /line 2 .*"VOLUMS"/);
  t.throws(resolve('#ifdef OWN\n#endif'), /line 1 .*#ifdef/);
  t.throws(resolve('\n#if OWN'), /line 2 .*no #endif/);
  t.throws(resolve('#else'), /no #if/);
});

t.test('every shader file tests only flags that a feature declares', async (t) => {
  const root = new URL('../../../dist/renderer/', import.meta.url);
  const files = fs.readdirSync(root, { recursive: true }).filter((file) => file.endsWith('.wgsl'));
  // This one is a template, whose flags are named after each grid.
  for (const file of files.filter((name) => !name.endsWith('grid-texture.wgsl'))) {
    t.doesNotThrow(() => preprocess(wgsl(root.href, file), new Map()), file);
  }
});

t.test('a compile error gives the file and the line', async (t) => {
  const gpu = await openDevice({});
  t.teardown(() => gpu.destroy());
  const lines = ['// A comment.', '#if VOLUMES', 'left out', '#endif', '@fragment'];
  const main = ['fn fragmentMain(in: Fullscreen) -> @location(0) vec4f {', '  return missing;', '}'];
  draw(gpu, shaderFile(t, [...lines, ...main].join('\n')));
  await t.rejects(gpu.finish(), { code: 'gpu-error', message: /tint\.wgsl:7: .*missing/ });
});

t.test('passes are timed under the names of their shaders', async (t) => {
  process.env.FIRSTLIGHT_PASS_TIMES = 'unused.txt';
  const gpu = await openDevice({});
  t.teardown(() => gpu.destroy());
  const code = shaderFile(t, '@fragment fn fragmentMain(in: Fullscreen) -> @location(0) vec4f { return in.pixel; }');
  for (let i = 0; i < 3; i++) draw(gpu, code);
  const times = await gpu.timer.collect();
  t.match(times, [{ name: /tint\.wgsl$/, count: 3 }]);
  t.ok(times[0].milliseconds > 0);
});
