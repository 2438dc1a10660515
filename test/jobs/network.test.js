// Nothing here connects to anything but this test's own server on loopback, and every name goes to a stub.
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { AddressGuard, isPublicAddress } from '#jobs/network/address-guard.js';
import { downloadFiles } from '#jobs/network/download-files.js';
import { findSidecars } from '#jobs/network/sidecar-uris.js';
import { DEFAULT_LIMITS } from '#renderer/document/limits.js';
import { packGlb } from '../support/gltf.js';
import { mockServer } from '../support/service.js';

const resolvingTo =
  (...addresses) =>
  async () =>
    addresses.map((address) => ({ address, family: address.includes(':') ? 6 : 4 }));
const REFUSED = { code: 'address-refused' };

t.test('which addresses are public', async (t) => {
  const notPublic = [
    '0.0.0.0',
    '127.8.9.1',
    '10.1.2.3',
    '172.31.0.1',
    '192.168.1.1',
    '169.254.7.7',
    '100.64.0.1',
    '224.0.0.1',
  ];
  notPublic.push('255.255.255.255', '198.18.0.1', '::', '::1', 'fe80::1', 'fd00::1', 'ff02::1');
  notPublic.push('::ffff:10.0.0.1', '::ffff:7f00:1', '::a00:1', '64:ff9b::a00:1', '2002:a00:1::');
  t.same(notPublic.filter(isPublicAddress), []);
  t.ok(['93.184.215.14', '172.32.0.1', '2606:2800:21f::1'].every(isPublicAddress));
});

t.test('URLs that are refused on sight', async (t) => {
  const guard = new AddressGuard([], () => t.fail('no look-up is needed'));
  for (const host of [
    '127.0.0.1',
    '2130706433',
    '0x7f.1',
    '[::1]',
    '[::ffff:127.0.0.1]',
    'localhost',
    'a.localhost.',
  ]) {
    t.throws(() => guard.checkUrl(`https://${host}/x`, '/model'), { ...REFUSED, pointer: '/model' }, host);
  }
  t.throws(() => guard.checkUrl('http://shop.example/x'), { message: /Use https/ });
  for (const url of ['file:///model.glb', 'ftp://shop.example/x', 'nonsense'])
    t.throws(() => guard.checkUrl(url), { code: 'invalid-url' });
});

t.test('a name is judged by all that it resolves to', async (t) => {
  const url = new URL('https://shop.example/x');
  await t.resolves(new AddressGuard([], resolvingTo('93.184.215.14')).resolve(url));
  await t.rejects(new AddressGuard([], resolvingTo('93.184.215.14', '10.0.0.1')).resolve(url), REFUSED);
  for (const entry of ['shop.example', '*.example', 'shop.example:443', '10.0.0.0/8', '10.0.0.1']) {
    await t.resolves(new AddressGuard([entry], resolvingTo('10.0.0.1')).resolve(url), entry);
  }
  for (const entry of ['hop.example', '*.shop.example', 'shop.example:8443', '10.1.0.0/16', 'fd00::/8']) {
    await t.rejects(new AddressGuard([entry], resolvingTo('10.0.0.1')).resolve(url), REFUSED, entry);
  }
});

t.test('downloads', async (t) => {
  const gltf = {
    asset: {},
    buffers: [{ uri: 'a%20b.bin' }],
    images: [{ uri: '../lost.png' }, { uri: 'data:,x' }, { uri: 'file:///x' }],
  };
  const server = await mockServer(t, ({ url }, response) => {
    const redirect = (location) => response.writeHead(302, { location }).end();
    if (url === '/latest') redirect('/v2/model.gltf');
    else if (url === '/away') redirect(`https://inner.example:${server.port}/secret`);
    else if (url === '/loop') redirect('/loop');
    else if (url === '/v2/model.gltf') response.end(JSON.stringify(gltf));
    else if (url === '/v2/model.glb') response.end(packGlb({ asset: {}, images: [{ uri: 'a%20b.bin' }] }));
    else if (url === '/v2/a%20b.bin') response.end('sidecar');
    else if (url === '/bomb') response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(Buffer.alloc(1e6)));
    else response.writeHead(404).end();
  });
  let lookups = 0;
  const guard = new AddressGuard(['files.example'], () => (lookups++, resolvingTo('127.0.0.1')()));
  const base = `http://files.example:${server.port}`;
  const options = {
    guard,
    limits: { ...DEFAULT_LIMITS, fileBytes: 5000 },
    maxFiles: 9,
    maxTotalFileBytes: 1e9,
    signal: new AbortController().signal,
  };
  const download = (target, name = target, more = {}) =>
    downloadFiles(
      [{ name, target, pointer: '/model' }],
      { ...options, ...more },
      async (content) => String(await buffer(content)),
      (text, file) => findSidecars(Buffer.from(text), file, options.limits),
    );

  const { files, warnings } = await download(`${base}/latest`);
  t.same(
    files[1],
    [`${base}/a%20b.bin`, 'sidecar'],
    'fetched beside where the model was, named beside what the job said',
  );
  t.equal(files.length, 2);
  t.match(warnings, [{ code: 'download-failed', message: /lost\.png.*404/ }]);
  t.equal(lookups, server.requests.length, 'the address that was checked is the one that is used');
  t.same((await download(`${base}/v2/model.glb`, 'parts/m.glb')).files[1], ['parts/a b.bin', 'sidecar']);

  await t.rejects(download(`${base}/away`), { ...REFUSED, pointer: '/model' });
  await t.rejects(download(`https://inner.example:${server.port}/secret`), REFUSED);
  t.notOk(server.requests.some(({ url }) => url === '/secret'));
  await t.rejects(download(`${base}/loop`), { code: 'download-failed', message: /redirects/ });
  await t.rejects(download(`${base}/bomb`), { code: 'limit-exceeded', message: /fileBytes/ });
  await t.rejects(download(`${base}/none?signature=secret`), {
    message: /\/none could not be fetched: the server answered 404/,
  });
  await t.rejects(download(`${base}/latest`, 'm.gltf', { maxFiles: 1 }), {
    code: 'limit-exceeded',
    message: /files limit/,
  });
});
