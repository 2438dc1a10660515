// The page in real Chromium, against a real service. With SCREENSHOTS=folder, it leaves pictures of each step there.
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import sharp from 'sharp';
import t from 'tap';
import { formatJob, readJob, withFields } from '#server/page/job-text.js';
import { EXAMPLES } from '#server/page/examples.js';
import { findMistakes } from '#server/page/mistakes.js';
import { DEFAULT_VIEW, orbitCamera } from '#server/page/orbit.js';
import { enterRoom, walkCamera } from '#server/page/walk.js';
import { CAMERA_DEFAULTS } from '#renderer/document/views.js';
import { launchBrowser } from '../../support/browser.js';
import { serveCommand } from '../../support/command.js';
import { boxGlb } from '../../support/gltf.js';
import { scratchFolder } from '../../support/scratch.js';

const TOKEN = 'open-sesame';
const MODEL = `it's a <b>box, $HOME.glb`;
const SMALL = { model: MODEL, width: 96, height: 64 };

/** A box of 4 × 3 × 6 m, with a material variant and a camera inside. */
function roomGltf() {
  const glb = Buffer.from(boxGlb());
  const length = glb.readUInt32LE(12);
  const gltf = JSON.parse(glb.subarray(20, 20 + length));
  const [primitive] = gltf.meshes[0].primitives;
  gltf.buffers[0].uri = `data:application/octet-stream;base64,${glb.subarray(28 + length).toString('base64')}`;
  gltf.materials = [{ doubleSided: true }, { doubleSided: true, emissiveFactor: [0, 0, 1] }];
  primitive.extensions = { KHR_materials_variants: { mappings: [{ material: 1, variants: [0] }] } };
  const more = {
    extensionsUsed: ['KHR_materials_variants'],
    extensions: { KHR_materials_variants: { variants: [{ name: '<i>blue' }] } },
    cameras: [{ name: 'door', type: 'perspective', perspective: { yfov: 1, znear: 0.1 } }],
    nodes: [
      { mesh: 0, scale: [4, 3, 6] },
      { camera: 0, translation: [1, 0, 2] },
    ],
    scenes: [{ nodes: [0, 1] }],
  };
  return Buffer.from(JSON.stringify({ ...gltf, ...more }));
}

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

t.test('setting a field keeps comments and the other fields', async (t) => {
  const text = '{\n  // The chair.\n  "model": "a.glb",\n  "views": [{}],\n  "variant": 0, // Red.\n}';
  const edited = withFields(text, { variant: 'blue', views: undefined, time: undefined, camera: { name: 'top' } });
  t.strictSame(readJob(edited), { model: 'a.glb', variant: 'blue', camera: { name: 'top' } });
  t.match(edited, /The chair[^]*Red/);
  t.strictSame(readJob(withFields('{}', { size: 8 })), { size: 8 });
});

t.test('every mistake is found at its place, and none is made up', async (t) => {
  const marked = (text) => findMistakes(text).map(({ place }) => text.substr(place.offset, place.length));
  const wrong = [
    '"widht": 3',
    '"type": "sunn"',
    '"intensity": "bright"',
    '"x"',
    '{"position": [0, 1, 0]}',
    '"fov": 900',
  ];
  const [field, type, value, item, untyped, fov] = wrong;
  const lights = `[{${type}, "direction": [0, -1, 0]}, {"type": "point", ${value}, "position": [0, ${item}, 0]}, ${untyped}]`;
  t.strictSame(marked(`{${field}, "lights": ${lights}, "camera": {${fov}}}`), wrong);
  t.strictSame(marked('{"size": 8\n"model": "a",\n"time": nope}'), ['"model"', 'nope']);
  for (const [name, job] of Object.entries(EXAMPLES)) t.strictSame(marked(formatJob(job)), [], name);
});

t.test('a walker starts inside the room at eye height, and keeps its height', async (t) => {
  const start = enterRoom({ min: [0, 1, 0], max: [3, 4, 6] });
  t.has(start, { position: [1.5, 2.6, 4] });
  const lookingUp = walkCamera(start, { elevation: 45 }, 1);
  t.strictSame(walkCamera(lookingUp, { forward: 2, right: 1 }, 1).position, [2.5, 2.6, 2]);
  t.strictSame(walkCamera(start, { azimuth: 90, forward: 1, up: 0.5 }, 1).position, [0.5, 3.1, 4], 'after a left turn');
});

t.test('from a dropped model to a download', async (t) => {
  const cwd = scratchFolder(t, { [MODEL]: boxGlb() });
  const service = await serveCommand(['--token', TOKEN], { cwd });
  t.teardown(service.stop);
  const browser = await launchBrowser();
  t.teardown(() => browser.close());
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
  await page.fill('#job', '{\n"widht": 3,\n"height": 8,\n"format": "bmp"\n}');
  await page.getByRole('button', { name: 'Line 4' }).click();
  t.same(await page.locator('#marks mark').allTextContents(), ['"widht": 3', '"format": "bmp"'], 'marked while typing');
  await shoot('mistakes');
  await page.fill('#job', `{\n"size": 8,\n"model": ${JSON.stringify(MODEL)},\n"variant": "none"\n}`);
  await page.click('#render');
  await page.locator('#marks mark', { hasText: '"variant": "none"' }).waitFor();
  await send({ ...SMALL, materials: { '<b>unworn': { roughness: 1 } } });
  await page.locator('#recent .warning', { hasText: '<b>unworn' }).waitFor();

  t.equal(await page.locator('#recent strong').first().textContent(), MODEL, 'recent jobs have names');
  await page.waitForFunction(
    () =>
      globalThis.document.querySelector('#recent canvas').getContext('2d').getImageData(56, 56, 1, 1).data[3] === 255,
  );

  await page.setInputFiles('#files', { name: 'room.gltf', mimeType: 'model/gltf+json', buffer: roomGltf() });
  await page.locator('#model-summary', { hasText: 'glTF · 4 × 3 × 6 m · 12 triangles' }).waitFor();
  await send({ model: 'room.gltf', width: 40, height: 32 });
  await status('40 × 32');
  const rendered = async (act) => {
    await Promise.all([
      page.waitForRequest((request) => request.url().endsWith('/v1/jobs') && !request.postDataJSON().quality),
      act(),
    ]);
    await status('40 × 32');
    return submitted.at(-1);
  };
  t.has(await rendered(() => page.selectOption('#pick-variant', '<i>blue')), { variant: '<i>blue' });
  t.has(await rendered(() => page.selectOption('#pick-camera', 'door')), {
    variant: '<i>blue',
    camera: { name: 'door' },
  });
  await page.click('#walk');
  t.has(
    (await rendered(() => page.keyboard.press('w'))).camera,
    { position: [1, 0, 1.8] },
    "it walks on from the model's camera",
  );
  await rendered(() => page.click('#orbit'));
  t.has((await rendered(() => page.click('#walk'))).camera, { position: [0, 0.1, 1] }, 'from outside it goes in');
  t.has((await rendered(() => page.getByRole('button', { name: 'Right' }).click())).camera, {
    position: [0.2, 0.1, 1],
  });
  await shoot('room');

  const last = await page.getAttribute('#picture', 'src');
  await send({ model: 'room.gltf', width: 512, height: 512, quality: 'high', samples: 4096 });
  await status('Rendering');
  await page.locator(`#picture:not([src="${last}"])`).waitFor();
  await shoot('preview');
  await page.getByRole('button', { name: 'Cancel' }).click();
  await status('cancelled');
  await page.locator('#recent .cancelled').waitFor();

  await page.getByRole('button', { name: 'Materials' }).click();
  await status('960 × 720');
  await shoot('example');

  await page.setViewportSize({ width: 340, height: 700 });
  for (const route of ['/', '/docs']) {
    await page.goto(service.url + route);
    const width = await page.evaluate(() => {
      for (const folded of globalThis.document.querySelectorAll('details')) folded.open = true;
      return globalThis.document.documentElement.scrollWidth;
    });
    t.equal(width, 340, `${route} fits a phone`);
  }
  t.strictSame([faults, [...origins]], [[], [service.url]], 'no script fails, and nothing comes from elsewhere');
});
