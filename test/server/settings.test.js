import fs from 'node:fs';
import path from 'node:path';
import t from 'tap';
import { DEFAULT_LIMITS } from '#renderer/document/limits.js';
import { resolveSettings, SETTINGS } from '#server/settings.js';

t.test('the defaults are safe', async (t) => {
  const settings = resolveSettings({}, {});
  t.has(settings, { host: '127.0.0.1', port: 8080, workers: 1, allowAnonymous: false, data: path.resolve('data') });
  t.same(settings.allowHosts, []);
  t.same(settings.renderer.limits, DEFAULT_LIMITS);
});

t.test('a flag wins over a variable, and an empty variable is unset', async (t) => {
  const environment = { FIRSTLIGHT_PORT: '9000', FIRSTLIGHT_WORKERS: '3', FIRSTLIGHT_TOKEN: '' };
  const settings = resolveSettings({ port: '0' }, environment);
  t.has(settings, { port: 0, workers: 3 });
  t.equal(settings.token, undefined);
});

t.test('the link that Kubernetes makes for a service named firstlight is not a port', async (t) => {
  t.equal(resolveSettings({}, { FIRSTLIGHT_PORT: 'tcp://10.0.0.1:80' }).port, 8080);
});

t.test('sizes, switches, lists and limits', async (t) => {
  const environment = { FIRSTLIGHT_REQUIRE_GPU: 'true', FIRSTLIGHT_MAX_TRIANGLES: '1e6' };
  const settings = resolveSettings(
    { 'max-file-bytes': '1.5MiB', cacheBytes: '2GB', allowHosts: ['a', '10.0.0.0/8'] },
    environment,
  );
  t.has(settings.renderer, {
    requireGpu: true,
    cacheBytes: 2e9,
    limits: { fileBytes: 1_572_864, triangles: 1_000_000 },
  });
  t.same(settings.allowHosts, ['a', '10.0.0.0/8']);
});

t.test('a wrong value names its source, and never repeats a secret', async (t) => {
  t.throws(() => resolveSettings({ port: '70000' }, {}), { name: 'SettingsError', message: /^--port must be a whole/ });
  t.throws(() => resolveSettings({}, { FIRSTLIGHT_WORKERS: 'two' }), { message: /^FIRSTLIGHT_WORKERS must be/ });
  t.throws(() => resolveSettings({ token: '' }, {}), { message: /^--token/ });
  t.throws(() => resolveSettings({ redis: 'me:hunter2@host' }, {}), { message: /^(?!.*hunter2)--redis must be a URL/ });
});

t.test('the manual lists every setting', async (t) => {
  const manual = fs.readFileSync(new URL('../../docs/deployment.md', import.meta.url), 'utf8');
  t.same(
    SETTINGS.map(({ flag }) => `\`--${flag}\``).filter((flag) => !manual.includes(flag)),
    [],
  );
});
