// The page in real Chromium, against a real service. With SCREENSHOTS=folder, it leaves pictures of each step there.
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import sharp from 'sharp';
import t from 'tap';
import { formatJob, readJob } from '#server/page/job-text.js';
import { DEFAULT_VIEW, orbitCamera } from '#server/page/orbit.js';
import { CAMERA_DEFAULTS } from '#renderer/document/views.js';
import { launchBrowser } from '../../support/browser.js';
import { serveCommand } from '../../support/command.js';
import { boxGlb } from '../../support/gltf.js';
import { scratchFolder } from '../../support/scratch.js';

const TOKEN = 'open-sesame';
const MODEL = `it's a <b>box, $HOME.glb`;
const SMALL = { model: MODEL, width: 96, height: 64 };

t.setTimeout(600_000);

t.test('an orbit starts from the view that was shown', async (t) => {
  t.has(CAMERA_DEFAULTS, DEFAULT_VIEW);
  const { position } = orbitCamera({ position: [1, 0, 4], target: [1, 0, 0] }, { azimuth: 90, elevation: 0, zoom: 2 });
  t.ok(Math.hypot(position[0] - 3, position[1], position[2]) < 1e-6);
});

t.test('the editor writes and reads jobs without changing them', async (t) => {
  t.strictSame(readJob('{"a": "//\\",}", /* "b" */ "c": [1,], // d\n}'), { a: '//",}', c: [1] });
  const job = { a: [], b: { c: Array(40).fill(1.5), d: 'x": [1,2]', e: null } };
  t.strictSame(JSON.parse(formatJob(job)), job);
});

t.test('from a dropped model to a download', async (t) => {
  const cwd = scratchFolder(t, { [MODEL]: boxGlb() });
  const [service, browser] = await Promise.all([serveCommand(['--token', TOKEN], { cwd }), launchBrowser()]);
  t.teardown(() => Promise.all([browser.close(), service.stop()]));
  const page = await browser.newPage({
    viewport: { width: 1280, height: 800 },
    permissions: ['clipboard-read', 'clipboard-write'],
  });
  page.setDefaultTimeout(120_000);
  const [faults, origins, submitted] = [[], new Set(), []];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
  page.on('request', (request) => {
    origins.add(new URL(request.url()).origin);
    if (request.url().endsWith('/v1/jobs') && request.method() === 'POST') submitted.push(request.postDataJSON());
  });
  const shoot = (name) =>
    process.env.SCREENSHOTS && page.screenshot({ path: path.join(process.env.SCREENSHOTS, `${name}.png`) });
  const status = (text) => page.locator('#status', { hasText: text }).waitFor();
  const send = async (job) => {
    await page.fill('#job', JSON.stringify(job));
    await page.click('#render');
  };
  const download = async () => {
    const [file] = await Promise.all([page.waitForEvent('download'), page.click('#download')]);
    return fs.readFileSync(await file.path());
  };

  await page.goto(service.url);
  await page.fill('#token', TOKEN);
  await shoot('token');
  await page.press('#token', 'Enter');

  const dataTransfer = await page.evaluateHandle(
    ([name, bytes]) => {
      const transfer = new globalThis.DataTransfer();
      transfer.items.add(new File([new Uint8Array(bytes)], name));
      return transfer;
    },
    [MODEL, [...boxGlb()]],
  );
  await page.dispatchEvent('#viewport', 'drop', { dataTransfer });
  await status('1024 × 1024');
  await shoot('dropped');

  await send(SMALL);
  await status('96 × 64');
  const before = await download();
  t.match(await sharp(before).metadata(), { format: 'png', width: 96, height: 64 });

  await page.click('#copy');
  await status('clipboard');
  const command = await page.evaluate(() => globalThis.navigator.clipboard.readText());
  t.notMatch(command, TOKEN);
  await promisify(execFile)('sh', ['-c', command], { cwd, env: { ...process.env, FIRSTLIGHT_TOKEN: TOKEN } });
  t.equal(
    Buffer.compare(fs.readFileSync(path.join(cwd, 'image.png')), before),
    0,
    'the curl command makes the same picture',
  );

  const shown = await page.getAttribute('#picture', 'src');
  await page.mouse.move(400, 300);
  await page.mouse.down();
  await page.mouse.move(300, 325, { steps: 20 });
  await page.locator(`#picture:not([src="${shown}"])`).waitFor();
  await page.mouse.up();
  await status('96 × 64');
  t.has(submitted.at(-1), { camera: { azimuth: DEFAULT_VIEW.azimuth + 40, elevation: DEFAULT_VIEW.elevation + 10 } });
  t.not(Buffer.compare(await download(), before), 0, 'dragging turns the picture');
  t.match([...new Set(submitted.map(({ owner }) => owner))].join(), /^page\/[\d-]+$/, 'all jobs have one owner');

  await send({ ...SMALL, '<img src=x>': 1 });
  await page.locator('#problems .error', { hasText: 'unknown field "<img src=x>"' }).waitFor();
  await send({ ...SMALL, materials: { '<b>unworn': { roughness: 1 } } });
  await page.locator('#recent .warning', { hasText: '<b>unworn' }).waitFor();

  const last = await page.getAttribute('#picture', 'src');
  await send({ ...SMALL, width: 512, height: 512, quality: 'high', samples: 4096 });
  await status('Rendering');
  await page.locator(`#picture:not([src="${last}"])`).waitFor();
  await shoot('preview');
  await page.getByRole('button', { name: 'Cancel' }).click();
  await status('cancelled');
  await page.locator('#recent .cancelled').waitFor();

  await page.getByRole('button', { name: 'Materials' }).click();
  await status('960 × 720');
  await shoot('example');
  t.strictSame([faults, [...origins]], [[], [service.url]], 'no script fails, and nothing comes from elsewhere');
});
