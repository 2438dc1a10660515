// three.js at its fastest: one page kept open in Chromium, on the machine's own GL driver.
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { root, run } from '../../../scripts/setup/commands.js';
import { launchBrowser } from '../../support/browser.js';
import { processTree } from '../measure.js';

const VERSION = '0.187.0';

const prefix = path.join(root, 'node_modules', '.cache', `three-${VERSION}`);
const modules = path.join(prefix, 'node_modules');
const DECODERS = [
  'draco/gltf/draco_wasm_wrapper.js',
  'draco/gltf/draco_decoder.wasm',
  'basis/basis_transcoder.js',
  'basis/basis_transcoder.wasm',
];

/** Installs three.js apart from the package's dependencies, and bundles it with the page's script. */
async function bundlePage() {
  if (!fs.existsSync(path.join(modules, 'three'))) {
    run('npm', ['install', '--prefix', prefix, '--silent', '--ignore-scripts', `three@${VERSION}`]);
  }
  const { build } = await import('esbuild');
  const entryPoints = [path.join(root, 'test', 'bench', 'peers', 'three-page.js')];
  const three = path.join(modules, 'three');
  const alias = { three: `${three}/build/three.module.js`, 'three/addons': `${three}/examples/jsm` };
  const { outputFiles } = await build({ entryPoints, alias, bundle: true, format: 'esm', write: false });
  return outputFiles[0].text;
}

export async function startThree(env) {
  const files = new Map([
    ['/', '<!doctype html><script type="module" src="/page.js"></script>'],
    ['/page.js', await bundlePage()],
    ...DECODERS.map((name) => [`/${name}`, fs.readFileSync(path.join(modules, 'three/examples/jsm/libs', name))]),
  ]);
  const types = { '/': 'text/html', '/page.js': 'text/javascript' };
  // Bytes cross by HTTP, which is far faster than the debugging protocol.
  const server = http.createServer(async (request, response) => {
    if (request.method === 'PUT') files.set(request.url, await buffer(request));
    response.writeHead(200, {
      'content-type': types[request.url] ?? 'application/octet-stream',
      'cache-control': 'no-store',
    });
    response.end(request.method === 'PUT' ? undefined : files.get(request.url));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve).unref());
  const others = processTree(process.pid);
  const browser = await launchBrowser(['--use-gl=angle', '--use-angle=gl-egl', '--ignore-gpu-blocklist'], env);
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${server.address().port}/`);

  return {
    pid: processTree(process.pid).find((pid) => !others.includes(pid)),
    async render({ job, panorama }, model) {
      files.set('/model.glb', model).set('/panorama.hdr', panorama);
      await page.evaluate((document) => globalThis.renderJob(document), job);
      return files.get('/picture.png');
    },
    async close() {
      await browser.close();
      server.close();
    },
  };
}
