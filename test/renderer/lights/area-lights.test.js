import t from 'tap';
import { parseJob } from '#renderer/validate/parse-job.js';
import { render } from '../../support/render.js';
import { floorAt, floorPixels, floorScene, mean, MIRROR, worstError } from '../../support/scenes.js';

/** Small patches of a light at `position` whose half axes are `a` and `b`, each with its area. */
function patches(position, a, b, disc, count = 40) {
  const steps = Array.from({ length: count }, (_, i) => (2 * i + 1) / count - 1);
  const points = steps.flatMap((u) => steps.map((v) => [u, v])).filter(([u, v]) => !disc || u * u + v * v < 1);
  const area = ((disc ? Math.PI : 4) * Math.hypot(...a) * Math.hypot(...b)) / points.length;
  return points.map(([u, v]) => ({ area, at: position.map((p, axis) => p + u * a[axis] + v * b[axis]) }));
}

/** What a white floor reads under a light of 1 nit, by summing its patches. */
function floorRadiance(parts, facing, x, z, isSeen = () => true) {
  let sum = 0;
  for (const { area, at } of parts) {
    const offset = [x - at[0], -at[1], z - at[2]];
    const emitted = Math.max(offset[0] * facing[0] + offset[1] * facing[1] + offset[2] * facing[2], 0);
    if (isSeen(at)) sum += (area * emitted * Math.max(at[1], 0)) / Math.hypot(...offset) ** 4;
  }
  return sum / Math.PI;
}

const DOWN = [0, -1, 0];
const panel = (more) => ({ type: 'area', position: [0, 2, 0], size: [2, 1], ...more });

for (const shape of ['rectangle', 'disc']) {
  t.test(`a ${shape} lights a floor as the sum of its patches does, and is not seen itself`, async (t) => {
    const parts = patches([0, 2, 0], [1, 0, 0], [0, 0, 0.5], shape === 'disc');
    const { image } = await render(floorScene({ size: 24, lights: [panel({ shape })] }));
    t.ok(worstError(floorPixels(image), ({ x, z, value }) => value / floorRadiance(parts, DOWN, x, z) - 1) < 0.01);
  });
}

t.test('a light that the horizon cuts gives only its upper part, and nothing behind it', async (t) => {
  const light = { type: 'area', position: [0, 0.2, 0], direction: [1, 0, 0], size: [2, 2], shadow: false };
  const parts = patches([0, 0.2, 0], [0, 0, 1], [0, 1, 0], false);
  const pixels = floorPixels((await render(floorScene({ size: 24, lights: [light] }))).image);
  const before = pixels.filter(({ x }) => x > 0.4);
  t.ok(worstError(before, ({ x, z, value }) => value / floorRadiance(parts, [1, 0, 0], x, z) - 1) < 0.01);
  t.ok(pixels.every(({ x, value }) => x > 0 || value === 0));
});

t.test('a light a millimetre wide is as exact as a large one', async (t) => {
  const { image } = await render(floorScene({ size: 16, lights: [panel({ size: [1e-3, 1e-3], intensity: 1e6 })] }));
  t.ok(
    worstError(floorPixels(image), ({ x, z, value }) => (value * Math.PI * (x * x + z * z + 4) ** 2) / 4 - 1) < 0.01,
  );
});

for (const [quality, tolerance] of Object.entries({ standard: 0.06, high: 0.02 })) {
  t.test(`at ${quality}, a long light's penumbra follows its shape`, async (t) => {
    const plate = { shape: 'box', position: [0, 1, 0], scale: [1, 0.002, 1], material: 'matte' };
    const scene = floorScene({
      quality,
      indirect: false,
      span: 5,
      size: 96,
      objects: [plate],
      lights: [panel({ size: [2, 0.4] })],
    });
    const parts = patches([0, 2, 0], [1, 0, 0], [0, 0, 0.2], false);
    const pixels = floorPixels((await render(scene)).image, 5).filter(
      ({ x, z }, i) => i % 7 === 0 && Math.max(x * x, z * z) > 0.4,
    );
    const errorOf = ({ x, z, value }) => {
      const isSeen = (at) => Math.abs(at[0] + x) > 1 || Math.abs(at[2] + z) > 1;
      return (value - floorRadiance(parts, DOWN, x, z, isSeen)) / floorRadiance(parts, DOWN, x, z);
    };
    const errors = pixels.map(errorOf);
    const [typical, worst] = [Math.sqrt(mean(errors.map((error) => error ** 2))), worstError(errors, Number)];
    t.ok(typical < tolerance / 2 && worst < tolerance * 3, `off by ${typical}, and ${worst} at worst`);
  });
}

t.test('a mirror shows the shape of the light, at its luminance', async (t) => {
  for (const shape of ['rectangle', 'disc']) {
    const lights = [panel({ shape, size: [6, 4], intensity: 14 })];
    const pixels = floorPixels((await render(floorScene({ lights, materials: { matte: MIRROR } }))).image);
    const reach = ({ x, z }) => (shape === 'disc' ? Math.hypot : Math.max)(Math.abs(x) / 3, Math.abs(z) / 2);
    const [inside, outside] = [pixels.filter((p) => reach(p) < 0.95), pixels.filter((p) => reach(p) > 1.05)];
    t.ok(worstError(inside, ({ value }) => value / 14 - 1) < 0.01, shape);
    t.ok(worstError(outside, ({ value }) => value / 14) < 0.01, shape);
  }
});

t.test('highlights are near those of many small lamps in its place', async (t) => {
  // Each lamp is as bright as its patch is towards the origin.
  const camera = { position: [0, 2, 4], target: [0, 0, 0], fov: 4 };
  const position = [0.3, 2, -3];
  const lamps = patches(position, [1, 0, 0], [0, 0, 0.5], false, 12).map(({ area, at }) => ({
    type: 'point',
    position: at,
    intensity: (area * at[1]) / Math.hypot(...at),
    shadow: false,
  }));
  const finishes = [
    { roughness: 0.3 },
    { roughness: 0.6 },
    ...[0, 45, 90].map((anisotropyRotation) => ({ roughness: 0.3, anisotropy: 0.6, anisotropyRotation })),
  ];
  for (const finish of finishes) {
    const materials = { matte: { ...MIRROR, ...finish } };
    const middle = async (lights) =>
      (await render(floorScene({ size: 9, camera, materials, lights }))).image.pixel(4, 4)[0];
    const ratio = (await middle([panel({ position })])) / (await middle(lamps));
    // The table is fitted to round lobes, and is only stretched for a grain.
    t.ok(Math.abs(ratio - 1) < (finish.anisotropy ? 0.55 : 0.15), `${JSON.stringify(finish)}: ${ratio}`);
  }
});

t.test('thin fog scatters the solid angle that the light fills', async (t) => {
  const density = 0.01;
  const { image } = await render({
    ...floorScene({ size: 9, lights: [panel({ position: [0, 1, 0], size: [2, 2] })] }),
    objects: [],
    camera: { projection: 'orthographic', height: 0.05, position: [0, 0, 5], target: [0, 0, 0] },
    volumes: [{ size: [0.2, 0.2, 0.2], density, color: [1, 1, 1], anisotropy: 0 }],
  });
  // The light is one face of a cube around the fog.
  t.ok(Math.abs(image.pixel(4, 4)[0] / ((density * 0.2) / 6) - 1) < 0.03);
});

t.test('its size can be animated', async (t) => {
  const keys = [[0, [1, 1]], [1, [3, 1]]]; // prettier-ignore
  const lights = [{ type: 'area', name: 'panel', position: [0, 2, 0] }];
  const moving = await render(
    floorScene({ lights, time: 0.5, animation: { curves: [{ path: 'lights.panel.size', keys }] } }),
  );
  t.same(floorAt(moving.image, 1, 1), floorAt((await render(floorScene({ lights: [panel()] }))).image, 1, 1));
});

t.test('fields of one kind of light are refused on another', async (t) => {
  await t.rejects(parseJob(floorScene({ lights: [{ type: 'point', size: [1, 1] }] })), /only an area light/);
  await t.rejects(parseJob(floorScene({ lights: [panel({ radius: 1 })] })), /"size" instead/);
});
