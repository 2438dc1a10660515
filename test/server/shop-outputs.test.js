// Variants, size budgets and videos, from the command line and over HTTP.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import sharp from 'sharp';
import t from 'tap';
import { launchBrowser } from '../support/browser.js';
import { runCommand } from '../support/command.js';
import { BOX, GltfBuilder } from '../support/gltf.js';
import { filesUnder, scratchFolder } from '../support/scratch.js';
import { formOf, serve } from '../support/service.js';

function boxWithVariants(colors) {
  const builder = new GltfBuilder();
  const matte = (color) => builder.material({ pbrMetallicRoughness: { baseColorFactor: color, metallicFactor: 0 } });
  const mappings = Object.values(colors).map((color, i) => ({ material: matte([...color, 1]), variants: [i] }));
  const primitive = { material: matte([0.5, 0.5, 0.5, 1]), extensions: { KHR_materials_variants: { mappings } } };
  builder.node({ mesh: builder.mesh(BOX, primitive) });
  builder.json.extensions = { KHR_materials_variants: { variants: Object.keys(colors).map((name) => ({ name })) } };
  return builder.glb();
}

const box = boxWithVariants({ Red: [0.8, 0, 0], 'Sea / Green': [0, 0.8, 0], Blue: [0, 0, 0.8] });
const NOISY = {
  objects: [{ shape: 'sphere', material: 'noise' }],
  materials: { noise: { baseColor: 'noise3(position * 30)' } },
  quality: 'draft',
  size: 96,
};
const cwd = scratchFolder(t, { 'box.glb': box, 'noisy.json': NOISY });
const firstlight = (line, env) => runCommand(`render ${line} --quality draft`.split(' '), { cwd, env });
const read = (file) => fs.readFileSync(path.join(cwd, file));

t.setTimeout(600_000);
const api = await serve(t, { chunkFrames: 2 });
const run = async (query, body = box) =>
  (await api.post(`/v1/jobs?quality=draft&${query}`, body, { prefer: 'wait=200' })).json;
const namesOf = ({ outputs }) => outputs.map(({ name }) => name);

async function strongestChannel(bytes) {
  const means = (await sharp(bytes).stats()).channels.slice(0, 3).map(({ mean }) => mean);
  return ['red', 'green', 'blue'][means.indexOf(Math.max(...means))];
}

t.test('each variant is a picture under its own name, the same as when it is rendered alone', async (t) => {
  t.has(await firstlight('box.glb -o all/box.png --size 16 --variants all'), { code: 0 });
  const files = filesUnder(path.join(cwd, 'all'));
  t.strictSame(files, ['box-Blue.png', 'box-Red.png', 'box-Sea_Green.png']);
  t.strictSame(await Promise.all(files.map((file) => strongestChannel(read(`all/${file}`)))), ['blue', 'red', 'green']);

  const listed = await run('size=16&variants=Blue,Red');
  t.hasStrict(listed.outputs, [
    { name: 'Blue.png', variant: 'Blue', width: 16, height: 16 },
    { name: 'Red.png', variant: 'Red' },
  ]);
  t.strictSame(await api.output(listed, 1), await api.output(await run('size=16&variant=Red')));
  t.match((await run('size=16&variants=Bleu')).error, { pointer: '/variants/0', message: /Did you mean "Blue"/ });
  t.strictSame(namesOf(await run('variants=all', NOISY)), ['image.png'], 'a job with none is rendered as it is');
});

t.test('variants go across several models, and through the chunks of a sequence', async (t) => {
  const job = { objects: [{ model: 'box.glb' }, { model: 'other.glb', position: [2, 0, 0] }], variants: 'all' };
  const other = boxWithVariants({ Blue: [0, 0, 0.8], Black: [0, 0, 0] });
  const both = await run('size=8', formOf({ job, 'box.glb': box, 'other.glb': other }));
  t.strictSame(namesOf(both), ['Red.png', 'Sea_Green.png', 'Blue.png', 'Black.png']);

  const turning = await run('size=8&variants=Red,Blue&turntable=3&format=webp');
  t.strictSame(namesOf(turning), ['Red.webp', 'Blue.webp']);
  const blue = await api.output(turning, 1);
  t.strictSame([(await sharp(blue).metadata()).pages, await strongestChannel(blue)], [3, 'blue']);
  const around = await run('size=8&variants=Red,Blue&views.count=3');
  t.strictSame(
    namesOf(around).sort(),
    ['Blue', 'Red'].flatMap((name) => [0, 1, 2].map((i) => `${name}-view${i}.png`)),
  );
  t.has((await run('variants=all&turntable=4000')).error, { code: 'limit-exceeded', pointer: '/variants' });
});

t.test('a background of bytes gets a warning, and a CSS name gives that colour', async (t) => {
  t.match((await run('size=8&background=128,128,128')).warnings, [
    { code: 'color-out-of-range', message: /"#808080"/ },
  ]);
  const gray = await api.output(await run('size=8&background=Gray&format=PNG'));
  t.strictSame([...(await sharp(gray).raw().toBuffer()).subarray(0, 3)], [128, 128, 128]);
});

t.test('maxBytes gives the best quality that fits', async (t) => {
  const [fitted] = (await run('format=jpg&maxBytes=3000', NOISY)).outputs;
  const [better] = (await run(`format=jpg&imageQuality=${fitted.imageQuality + 1}`, NOISY)).outputs;
  t.ok(fitted.bytes <= 3000 && better.bytes > 3000, `${fitted.bytes} bytes, and ${better.bytes} one step higher`);
  t.equal((await run('format=jpg&maxBytes=999999', NOISY)).outputs[0].imageQuality, 90);

  const [animation] = (await run('format=webp&maxBytes=9000&turntable=3', NOISY)).outputs;
  t.ok(animation.bytes <= 9000 && animation.bytes > 5000, `an animation of ${animation.bytes} bytes`);
  await firstlight('noisy.json -o small.webp --maxBytes 3000');
  t.ok(read('small.webp').length <= 3000 && (await sharp(read('small.webp')).metadata()).hasAlpha);

  t.match((await run('format=jpg&maxBytes=100', NOISY)).error, {
    code: 'output-too-large',
    message: /takes \d+ bytes/,
  });
  t.has(await run('maxBytes=3000', NOISY), { status: 400, pointer: '/maxBytes' });
});

function probe(file) {
  const args = ['-v', 'error', '-count_frames', '-show_streams', '-of', 'json', path.join(cwd, file)];
  return JSON.parse(execFileSync('ffprobe', args)).streams[0];
}

/** Plays a video to its end, and gives its size and length, and its last frame's corner and centre. */
async function play([base64, type]) {
  const video = Object.assign(globalThis.document.createElement('video'), { muted: true });
  video.src = `data:${type};base64,${base64}`;
  await Promise.all([video.play(), new Promise((ended) => (video.onended = ended))]);
  const { videoWidth: width, videoHeight: height, duration } = video;
  const canvas = new globalThis.OffscreenCanvas(width, height).getContext('2d');
  canvas.drawImage(video, 0, 0);
  const pixel = (x, y) => [...canvas.getImageData(x, y, 1, 1).data];
  return { width, height, duration, corner: pixel(width - 1, height - 1), centre: pixel(32, 24) };
}

t.test('a turntable becomes a video that a browser plays, in the colours of its stills', async (t) => {
  const fields = { width: 65, height: 49, variant: 'Red', turntable: 5, 'frames.end': 4, 'frames.fps': 10 };
  const query = new URLSearchParams(fields);
  const flags = [...query].map(([name, value]) => `--${name} ${value}`).join(' ');
  const lastFrame = await sharp(await api.output(await run(query), 4))
    .extract({ left: 32, top: 24, width: 1, height: 1 })
    .raw()
    .toBuffer();
  const browser = await launchBrowser();
  t.teardown(() => browser.close());
  const page = await browser.newPage();
  const isNear = (actual, wanted, margin) => wanted.every((value, i) => Math.abs(actual[i] - value) <= margin);

  const cases = [
    ['mp4', 'h264', { width: 66, height: 50 }, [255, 255, 255, 255], ['video-padded']],
    ['webm', 'vp9', { width: 65, height: 49 }, [0, 0, 0, 0], []],
  ];
  for (const [format, codec, size, corner, warnings] of cases) {
    t.has(await firstlight(`box.glb -o turn.${format} ${flags}`), { code: 0 });
    const stream = { codec_name: codec, pix_fmt: 'yuv420p', nb_read_frames: '5', r_frame_rate: '10/1', ...size };
    t.hasStrict(probe(`turn.${format}`), stream);

    const record = await run(`${query}&format=${format}`);
    t.strictSame([namesOf(record), record.warnings.map(({ code }) => code)], [[`image.${format}`], warnings]);
    t.has(record.outputs[0], { contentType: `video/${format}`, ...size });
    const bytes = await api.output(record);
    t.ok(bytes.equals(read(`turn.${format}`)), 'three chunks give the same file as one render');

    const played = await page.evaluate(play, [bytes.toString('base64'), `video/${format}`]);
    t.has(played, { ...size, duration: 0.5 });
    t.ok(isNear(played.corner, corner, 1), `the corner is ${played.corner}`);
    t.ok(isNear(played.centre, [...lastFrame], 8), `the centre is ${played.centre}, for ${[...lastFrame]}`);
  }
  const mp4 = read('turn.mp4');
  t.ok(mp4.indexOf('moov') < mp4.indexOf('mdat'), 'an MP4 can start before it has all arrived');
});

t.test('a video needs a sequence, and ffmpeg', async (t) => {
  t.match(await run('format=MP4'), { status: 400, detail: /needs "turntable" or "frames"/ });
  const { code, stderr } = await firstlight('box.glb -o none.mp4 --turntable 2', { PATH: cwd });
  t.match([code, stderr], [1, /needs ffmpeg, which is not on the PATH. Install it/]);
});
