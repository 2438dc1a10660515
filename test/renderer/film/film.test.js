import t from 'tap';
import { parseJob } from '#renderer/validate/parse-job.js';
import { memoryFiles } from '#renderer/files/sources.js';
import { createRenderer } from '#renderer/renderer.js';
import { pictureTiles } from '#renderer/view/view.js';
import { GltfBuilder, BOX } from '../../support/gltf.js';
import { readImage } from '../../support/images.js';
import { render } from '../../support/render.js';
import { floorScene, glowing, mean, worstError } from '../../support/scenes.js';

const srgb = (value) => (value <= 0.0031308 ? value * 12.92 : 1.055 * value ** (1 / 2.4) - 0.055);
const flat = (radiance, rest) =>
  floorScene({ size: 8, format: 'png', materials: { matte: glowing(radiance) }, ...rest });
const shown = async (radiance, rest) => (await render(flat(radiance, rest))).image.pixel(4, 4).slice(0, 3);
const within = (found, linear) => worstError([0, 1, 2], (c) => found[c] - srgb(linear[c])) <= 1 / 255;

t.test('tone maps and exposure', async (t) => {
  t.ok(within(await shown([0.1, 0.2, 0.4], { toneMap: 'none', exposure: 1 }), [0.2, 0.4, 0.8]));
  t.ok(within(await shown([0.5, 0.3, 0.2]), [0.46, 0.26, 0.16]), 'neutral takes off the Fresnel offset');
  const peak = 1 - 0.24 ** 2 / (3.96 - 0.52);
  const grey = 1 - 1 / (0.15 * (3.96 - peak) + 1);
  t.ok(
    within(
      await shown([4, 1, 1]),
      [3.96, 0.96, 0.96].map((value) => (value / 3.96) * peak * (1 - grey) + peak * grey),
    ),
  );
  for (const toneMap of ['agx', 'aces']) {
    const levels = [];
    for (const level of [0, 0.18, 1, 30]) levels.push((await shown([level, level, level], { toneMap }))[1]);
    t.ok(
      levels[0] < 0.02 && Math.abs(levels[1] - 0.5) < 0.06 && levels[2] > 0.75 && levels[3] > 0.97,
      `${toneMap}: ${levels}`,
    );
  }
  t.same(await shown([2, 0.5, 0.25], { format: 'exr', exposure: 3, toneMap: 'aces' }), [2, 0.5, 0.25]);
});

const disc = {
  width: 32,
  height: 32,
  toneMap: 'none',
  objects: [{ shape: 'sphere', material: 'm' }],
  materials: { m: { unlit: true, baseColor: '#ff8040' } },
};

t.test('edges are anti-aliased with straight alpha and no fringe, and a background is exact', async (t) => {
  for (const quality of ['standard', 'high']) {
    const { G, A } = (await render({ ...disc, quality, samples: 8 })).image.channels;
    const edge = [...A.keys()].filter((i) => A[i] > 0 && A[i] < 1);
    t.ok(edge.length > 40 && worstError(edge, (i) => G[i] - 128 / 255) <= 1 / 255, quality);
  }
  const corner = async (rest) =>
    (await render({ ...disc, ...rest })).image.pixel(0, 0).map((value) => Math.round(value * 255));
  t.same(await corner({}), [0, 0, 0, 0]);
  t.same(await corner({ background: '#3377cc', toneMap: 'agx' }), [0x33, 0x77, 0xcc, 255]);
  t.same(await corner({ format: 'jpeg', camera: { zoom: 0.4 } }), [255, 255, 255, 255]);
});

t.test("a model with 50,000 cd lamps is well exposed unasked, and a job's exposure is respected", async (t) => {
  const model = new GltfBuilder();
  model.node({ mesh: model.mesh(BOX, { material: model.material({ pbrMetallicRoughness: { metallicFactor: 0 } }) }) });
  model.json.extensions = { KHR_lights_punctual: { lights: [{ type: 'point', intensity: 54351 }] } };
  model.node({ translation: [4, 6, 3], extensions: { KHR_lights_punctual: { light: 0 } } });
  const brightness = async (rest) => {
    const { R, A } = (await render({ model: 'm.glb', width: 32, height: 32, ...rest }, { 'm.glb': model.glb() })).image
      .channels;
    return mean(R.filter((_, i) => A[i] === 1));
  };
  t.ok(Math.abs((await brightness({ world: { color: [0, 0, 0] } })) - 0.55) < 0.2, 'by the lamp alone');
  t.ok((await brightness({})) < 0.96, 'in the studio');
  t.ok((await brightness({ exposure: 0 })) > 0.98);
});

t.test('high reports progress, sends previews, and stops between samples', async (t) => {
  const [fractions, previews] = [[], []];
  const hooks = {
    progress: ({ fraction }) => fractions.push(fraction),
    preview: (png) => previews.push(png),
    shouldStop: () => fractions.length > 6,
  };
  await t.rejects(render({ ...disc, quality: 'high', samples: 4096 }, {}, hooks), { name: 'RenderStopped' });
  t.same(
    fractions,
    fractions.toSorted((a, b) => a - b),
  );
  t.equal((await readImage(previews[0])).pixel(16, 16)[3], 1);
  t.equal((await render(disc)).image.pixel(16, 16)[3], 1, 'the next job runs');
});

t.test('a picture wider than a texture is drawn in tiles with no seam', async (t) => {
  const [width, height] = [16384, 4];
  t.ok(pictureTiles(width, height).length > 1);
  const camera = {
    projection: 'orthographic',
    height: (8 * height) / width,
    position: [0, 1, 0],
    target: [0, 0, 0],
    up: [0, 0, -1],
  };
  const { image } = await render({
    ...floorScene({ camera, lights: [{ type: 'point', position: [0, 3, 0], intensity: 20 }] }),
    width,
    height,
  });
  const expected = (column) => 60 / Math.hypot(((column + 0.5) / width - 0.5) * 8, 3) ** 3 / Math.PI;
  t.ok(worstError([...Array(width).keys()], (column) => image.pixel(column, 1)[0] / expected(column) - 1) < 0.002);
});

t.test('drawing only where meshes are changes no pixel, whatever was drawn before', async (t) => {
  const ball = (scale, more) => ({
    width: 400,
    height: 300,
    format: 'exr',
    camera: { position: [0, 0, 6], target: [0.8, 0.3, 0] },
    world: { color: [0, 0, 0], ...more },
    materials: { glow: { baseColor: [0, 0, 0], emission: [1, 1, 1] } },
    objects: [{ shape: 'sphere', scale, rotation: [20, 30, 40], material: 'glow' }],
  });
  const first = await render(ball([1, 0.6, 1]));
  // A visible world has the whole picture drawn.
  const { R } = (await render(ball([1, 0.6, 1], { visible: true }))).image.channels;
  t.ok(R.some((value) => value === 1));
  t.ok(first.image.channels.R.every((value, i) => Math.abs(value - R[i]) <= 0.25));
  t.ok(first.image.channels.R.filter((value, i) => value !== R[i]).length < 4);

  const renderer = await createRenderer();
  t.teardown(() => renderer.destroy());
  let last;
  for (const job of [ball(1.5), ball([1, 0.6, 1])]) {
    await renderer.render(await parseJob(job), memoryFiles({}), { output: ({ bytes }) => void (last = bytes) });
  }
  t.ok(Buffer.from(last).equals(first.outputs[0].bytes), 'in the larger targets of the job before');
});

t.test('an empty frame is a warning, which fails a strict job', async (t) => {
  const away = { ...disc, camera: { position: [0, 0, 5], target: [0, 0, 9] } };
  t.match((await render(away)).warnings, [{ code: 'empty-frame' }]);
  await t.rejects(render({ ...away, strict: true }), { code: 'strict-warning' });
});

t.test("outputs get safe and distinct names from users' labels", async (t) => {
  const views = ['../é', '..\\E', '"\r\n'].map((label) => ({ label }));
  const { outputs } = await render({ ...disc, width: 4, height: 4, views, frames: { start: 7, end: 7 } });
  t.same(
    outputs.map(({ name }) => name),
    ['e-0007.png', 'E_1-0007.png', 'view2-0007.png'],
  );
});
