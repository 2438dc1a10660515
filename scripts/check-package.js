// npm run check:package [-- pack|git]
// Installs the package outside the checkout, from `npm pack` and from a git URL (the last commit), and uses it there.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import sharp from 'sharp';
import { runCommand, serveCommand } from '../test/support/command.js';
import { root, run } from './setup/commands.js';

const job = { objects: [{ shape: 'sphere' }], width: 64, height: 64 };

const CONSUMER = `
import { writeFileSync } from 'node:fs';
import { render, type JobDocument } from 'firstlight';

const job: JobDocument = ${JSON.stringify(job)};
// @ts-expect-error The types know which formats there are.
export const wrong: JobDocument = { format: 'bmp' };
writeFileSync('library.png', (await render(job)).outputs[0].bytes);
`;

const sources = {
  pack(folder) {
    run('npm', ['pack', '--silent', '--pack-destination', folder]);
    return `./${fs.readdirSync(folder).find((name) => name.endsWith('.tgz'))}`;
  },
  git: () => `git+${pathToFileURL(path.resolve(root))}`,
};

async function assertSphere(png) {
  const pixels = await sharp(png).raw().toBuffer();
  const centre = 4 * (32 * 64 + 32);
  assert.deepEqual([pixels[3], pixels[centre + 3]], [0, 255], 'the corner is clear and the centre is solid');
  assert.ok(pixels[centre] > 32, 'the sphere is lit');
}

/** Every picture that the packaged manual shows is in the package too. */
function checkPictures(folder) {
  const pages = ['README.md', ...fs.readdirSync(path.join(folder, 'docs')).map((name) => `docs/${name}`)];
  for (const page of pages.filter((name) => name.endsWith('.md'))) {
    const text = fs.readFileSync(path.join(folder, page), 'utf8');
    for (const [, linked, tagged] of text.matchAll(/!\[[^\]]*\]\(([^)\s]+)|<img [^>]*src="([^"]+)"/g)) {
      const picture = path.join(folder, path.dirname(page), linked ?? tagged);
      assert.ok(fs.existsSync(picture), `${page} shows ${linked ?? tagged}, which is not in the package`);
    }
  }
}

async function checkCommands(cwd) {
  const options = { cwd, bin: path.join(cwd, 'node_modules', '.bin', 'firstlight') };
  fs.accessSync(options.bin, fs.constants.X_OK);
  fs.writeFileSync(path.join(cwd, 'job.json'), JSON.stringify(job));
  const { code, stderr } = await runCommand(['render', 'job.json', '-o', 'command.png'], options);
  assert.equal(code, 0, stderr);
  await assertSphere(path.join(cwd, 'command.png'));

  const { url, stop } = await serveCommand(['--data', 'data'], options);
  try {
    await assertSphere(
      await (await fetch(`${url}/v1/render`, { method: 'POST', body: JSON.stringify(job) })).arrayBuffer(),
    );
    for (const route of ['/', '/main.js', '/docs']) assert.equal((await fetch(url + route)).status, 200, route);
  } finally {
    await stop();
  }
}

async function checkLibrary(cwd) {
  const modules = path.join(root, 'node_modules');
  fs.writeFileSync(path.join(cwd, 'consumer.ts'), CONSUMER);
  const types = ['--types', 'node', '--typeRoots', path.join(modules, '@types')];
  const compiler = [path.join(modules, 'typescript', 'bin', 'tsc'), '--strict', '--module', 'nodenext', ...types];
  run(process.execPath, [...compiler, 'consumer.ts'], { cwd });
  // The time limit also shows that the library lets its process end.
  run(process.execPath, ['consumer.js'], { cwd, timeout: 120_000 });
  await assertSphere(path.join(cwd, 'library.png'));
  const schema = `require('node:assert').ok(require('firstlight/job.schema.json').properties.width)`;
  run(process.execPath, ['-e', schema], { cwd });
}

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(sources)) {
  const cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'firstlight-package-'));
  try {
    fs.writeFileSync(path.join(cwd, 'package.json'), '{"private": true, "type": "module"}');
    run(
      'npm',
      [
        'install',
        '--no-audit',
        '--no-fund',
        '--prefer-offline',
        ...(name === 'pack' ? ['--engine-strict'] : []),
        sources[name](cwd),
      ],
      { cwd },
    );
    checkPictures(path.join(cwd, 'node_modules', 'firstlight'));
    await checkCommands(cwd);
    await checkLibrary(cwd);
    console.log(`Installed by ${name}: render, serve, the library, its types and the schema work.`);
  } finally {
    fs.rmSync(cwd, { recursive: true, force: true });
  }
}
