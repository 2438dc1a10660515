import t from 'tap';
import { near } from '../../support/evaluator.js';
import { readImage } from '../../support/images.js';
import { render } from '../../support/render.js';

const FRONT = { position: [0, 0, 9], target: [0, 0, 0], height: 2 };

t.test('a dark edge on white is a straight slope, with no steps', async (t) => {
  const slope = 0.04;
  const { image } = await render({
    size: 128,
    background: '#ffffff',
    camera: FRONT,
    materials: { ink: { unlit: true, baseColor: [0, 0, 0] } },
    objects: [
      {
        shape: 'box',
        material: 'ink',
        scale: 4,
        position: [0, -2, 0],
        rotation: [0, 0, (Math.atan(slope) * 180) / Math.PI],
      },
    ],
  });
  // The ink in a column, in the levels that the eye sees, says where the edge is.
  const heights = Array.from({ length: 100 }, (_, x) => {
    let ink = 0;
    for (let y = 54; y < 74; y++) ink += 1 - image.pixel(x + 14, y)[0];
    return ink - slope * x;
  });
  const mean = heights.reduce((sum, height) => sum + height) / heights.length;
  const wobble = Math.sqrt(heights.reduce((sum, height) => sum + (height - mean) ** 2, 0) / heights.length);
  t.ok(wobble < 0.055, `it strays by ${wobble} pixels, where four samples alone stray by 0.072`);
});

t.test('the record says how much of a picture is covered, and whether the subject is cropped', async (t) => {
  const job = { size: 64, camera: FRONT, objects: [{ shape: 'box' }] };
  const framingOf = async (more) => (await render({ ...job, ...more })).outputs[0];
  const backgrounds = [
    {},
    { background: '#123456' },
    { format: 'jpeg' },
    { format: 'exr' },
    { world: { visible: true } },
  ];
  for (const more of backgrounds) {
    const { coverage, cropped } = await framingOf(more);
    near(t, [coverage, Number(cropped)], [0.25, 0], JSON.stringify(more), 0.002);
  }
  t.match(await framingOf({ objects: [{ shape: 'box', position: [1, 0, 0] }] }), { coverage: 0.125, cropped: true });
  t.match(await framingOf({ objects: [{ shape: 'box', position: [5, 0, 0] }] }), { coverage: 0, cropped: false });
  t.match(await framingOf({ camera: { margin: 0 }, ground: true }), { cropped: false });
  t.match(await framingOf({ camera: { zoom: 1.3 } }), { cropped: true });

  const around = { projection: 'equirectangular', position: [0, 0.1, 0] };
  const floor = await framingOf({
    camera: around,
    objects: [{ shape: 'plane', scale: 100 }],
    world: { visible: true },
  });
  near(t, [floor.coverage, Number(floor.cropped)], [0.5, 0], 'a panorama over a floor', 0.02);
});

t.test('a white model keeps its outline and its shape on a white page, from every side', async (t) => {
  const views = [35, 125, 215, 305].map((azimuth) => ({ azimuth }));
  const materials = { white: { baseColor: [1, 1, 1] } };
  const { outputs } = await render({ size: 96, views, materials, objects: [{ shape: 'sphere', material: 'white' }] });
  for (const { bytes, name } of outputs) {
    const { R, A } = (await readImage(bytes)).channels;
    const inside = [...R.keys()].filter((pixel) => A[pixel] === 1);
    const outline = inside.filter((pixel) => [1, -1, 96, -96].some((step) => A[pixel + step] < 1));
    const levels = inside.map((pixel) => R[pixel] * 255).sort((a, b) => a - b);
    const palest = Math.max(...outline.map((pixel) => R[pixel] * 255));
    // From behind, the key light glints along the outline.
    t.ok(palest < (name === outputs[0].name ? 240 : 243), `${name}: its outline reaches ${palest}`);
    t.ok(levels.at(-50) - levels[50] > 45, `${name}: it is shaded from ${levels[50]} to ${levels.at(-50)}`);
  }
});
