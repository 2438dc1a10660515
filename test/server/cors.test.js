// Pages of other sites, in real Chromium.
import t from 'tap';
import { resolveSettings } from '#server/settings.js';
import { launchBrowser } from '../support/browser.js';
import { BALL, mockServer, serve } from '../support/service.js';

t.test('origins are spelled as browsers send them', async (t) => {
  const read = (corsOrigins) => resolveSettings({ corsOrigins }, {}).corsOrigins;
  t.same(read('HTTPS://Shop.Example:443/, http://localhost:3000'), ['https://shop.example', 'http://localhost:3000']);
  for (const wrong of ['shop.example', 'https://shop.example/cart', 'https://*.shop.example'])
    t.throws(() => read(wrong), { name: 'SettingsError', message: /--cors-origins must be origins/ }, wrong);
  await t.rejects(serve(t, { corsOrigins: '*' }), { name: 'SettingsError', message: /needs --token/ });
});

t.test('it is off by default, and with no token only listed sites are answered', async (t) => {
  const origin = 'https://shop.example';
  const plain = await serve(t, { workers: 0 });
  const refused = await plain.get('/v1/jobs', { origin });
  t.same([refused.status, refused.headers['access-control-allow-origin']], [403, undefined]);

  const open = await serve(t, { workers: 0, corsOrigins: origin });
  const allowed = { status: 200, headers: { 'access-control-allow-origin': origin, vary: 'Origin' } };
  t.has(await open.get('/v1/jobs', { origin }), allowed);
  t.equal((await open.post('/v1/jobs', BALL, { origin: `${origin}.test` })).status, 403);
});

t.test("a listed site's page renders, and reads the headers and the errors", async (t) => {
  const site = () => mockServer(t, (_request, response) => response.setHeader('content-type', 'text/html').end());
  const [shop, other, browser] = await Promise.all([site(), site(), launchBrowser()]);
  t.teardown(() => browser.close());
  const api = await serve(t, { token: 'secret', corsOrigins: shop.url });
  const page = await browser.newPage();
  const call = (method, route, token, body) =>
    page.evaluate(
      async ([url, options]) => {
        const response = await fetch(url, options);
        return { status: response.status, headers: Object.fromEntries(response.headers) };
      },
      [api.url + route, { method, body, headers: { authorization: `Bearer ${token}`, 'idempotency-key': 'one' } }],
    );

  await page.goto(shop.url);
  const job = JSON.stringify({ ...BALL, materials: { unused: {} } });
  const { status, headers } = await call('POST', '/v1/render', 'secret', job);
  t.equal(status, 200);
  const sent = Object.keys((await api.post('/v1/render', job)).headers);
  const forBrowsers = /^(access-control-.*|vary|date|connection|keep-alive|x-content-type-options)$/;
  t.same(
    sent.filter((name) => !forBrowsers.test(name) && !(name in headers)),
    [],
    'every header is exposed',
  );
  t.equal((await call('DELETE', headers.location, 'secret')).status, 200);
  t.equal((await call('GET', headers.location, 'wrong')).status, 401);

  await page.goto(other.url);
  await t.rejects(call('GET', headers.location, 'secret'), { message: /Failed to fetch/ });
});
