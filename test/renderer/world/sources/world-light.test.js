import t from 'tap';
import { DEFAULT_LIMITS } from '#renderer/document/limits.js';
import { parseJob } from '#renderer/validate/parse-job.js';
import { STUDIOS } from '#renderer/document/schema/lighting.js';
import { memoryFiles } from '#renderer/files/sources.js';
import { distance, dot, luminance, normalize, radians } from '#renderer/math/vector.js';
import { WarmCache } from '#renderer/cache/warm-cache.js';
import { liftSun } from '#renderer/world/sources/lift-sun.js';
import { loadWorldLight } from '#renderer/world/sources/load-world-light.js';
import { matteRadiance, meanRadiance } from '#renderer/world/sources/panorama.js';
import { resizePanorama } from '#renderer/world/sources/resize-panorama.js';
import { sampleDirections } from '#renderer/world/sources/sample-directions.js';
import { paintPanorama, panoramaExr, skyWithDiscs } from '../../../support/panoramas.js';

const contextOf = (files = {}, warn = () => {}) => ({
  files: memoryFiles(files),
  limits: DEFAULT_LIMITS,
  cache: new WarmCache(1e9),
  warn,
});
const load = async (world, context = contextOf()) =>
  loadWorldLight((await parseJob({ objects: [{ shape: 'box' }], world })).world, context);
const near = (t, actual, expected, share, message) =>
  t.ok(Math.abs(actual - expected) <= share * expected, `${message}: ${actual} for ${expected}`);
const integral = (panorama, channel = 1) => 4 * Math.PI * meanRadiance(panorama)[channel];
const matte = (panorama, normal) => matteRadiance(resizePanorama(panorama, 64, 32), normalize(normal));
const AXES = [
  [1, 0, 0],
  [-1, 0, 0],
  [0, 0, 1],
  [0, 0, -1],
  [0, 1, 0],
  [0, -1, 0],
];

t.test('a colour is even light with no sun', async (t) => {
  const { mean, peak, sun } = await load({ color: [0.25, 0.5, 2], strength: 9 });
  t.ok(distance(mean, [0.25, 0.5, 2]) < 1e-6);
  t.same([peak, sun], [2, undefined]);
});

t.test('resizing to any size keeps the energy', async (t) => {
  const panorama = skyWithDiscs(100, 1, [{ direction: normalize([1, 4, 0]), degrees: 4, radiance: 1e6 }]);
  for (const [width, height] of [
    [1, 1],
    [33, 17],
    [256, 128],
  ]) {
    near(t, integral(resizePanorama(panorama, width, height)), integral(panorama), 1e-6, `${width}×${height}`);
  }
});

t.test('a sun is lifted out with its energy, at the seam and the pole too', async (t) => {
  const [degrees, radiance] = [1.5, 2e5];
  for (const direction of [
    [1, 2, 3],
    [-1, 0.2, 0],
    [0, 1, 0],
  ].map(normalize)) {
    const panorama = skyWithDiscs(1024, 1, [{ direction, degrees, radiance }]);
    const before = integral(panorama);
    const sun = liftSun(panorama);
    t.ok(dot(sun.direction, direction) > Math.cos(radians(0.1)));
    near(t, sun.irradiance[1] + integral(panorama), before, 1e-6, 'total');
    near(t, sun.irradiance[1], radiance * Math.PI * radians(degrees) ** 2, 0.15, 'irradiance of a disc');
    near(t, sun.angularRadius, radians(degrees), 0.15, 'radius');
    near(t, integral(panorama), 4 * Math.PI, 0.01, 'the sky that is left');
  }
});

t.test('only a small source that dominates is a sun', async (t) => {
  const lamp = (direction, degrees, radiance) => ({ direction, degrees, radiance });
  const cases = {
    'even sky': [1, []],
    darkness: [0, []],
    'soft box': [0.1, [lamp([1, 0, 0], 15, 100)]],
    'faint lamp': [1, [lamp([1, 0, 0], 2, 100)]],
    'two equal lamps': [0.1, [lamp([1, 0, 0], 2, 1e4), lamp([0, 0, 1], 2, 1e4)]],
  };
  for (const [name, [sky, discs]] of Object.entries(cases)) {
    const panorama = skyWithDiscs(256, sky, discs);
    const before = integral(panorama);
    t.same([liftSun(panorama), integral(panorama)], [undefined, before], name);
  }
});

t.test('an environment is tinted, kept whole for the background, and read once', async (t) => {
  const panorama = skyWithDiscs(1200, 1, [{ direction: [0, 0, 1], degrees: 1, radiance: 1e6 }]);
  panorama.rgb[0] = NaN;
  const warnings = [];
  const context = contextOf({ 'sky.exr': await panoramaExr(panorama) }, (code) => warnings.push(code));
  const world = { environment: 'sky.exr', color: [1, 0.5, 1] };
  const light = await load(world, context);
  t.same([light.panorama.width, light.ambient.width], [1200, 1024]);
  t.ok(light.sun.direction[2] > 0.9999);
  near(t, light.sun.irradiance[1] + integral(light.ambient), integral(panorama) / 2, 1e-5, 'energy');
  t.equal(await load({ ...world, rotation: 90, strength: 2 }, context), light);
  t.same(warnings, ['panorama-values', 'panorama-values'], 'each job hears the warning');
});

t.test('worlds that make no sense', async (t) => {
  await t.rejects(load({ environment: 'gone.hdr' }), { code: 'missing-file', pointer: '/world/environment' });
  await t.rejects(load({ studio: 'soft', sky: {} }), { code: 'invalid-job' });
  await t.rejects(load({ sky: { sunDirection: [0, 0, 0] } }), { pointer: '/world/sky/sunDirection' });
  await t.rejects(load({ sky: { exposure: 500 } }), /too bright/);
});

t.test('studios are white, and the default one lights every side well', async (t) => {
  const lights = await Promise.all(STUDIOS.map((studio) => load({ studio })));
  t.equal(new Set(lights.map(({ peak }) => peak)).size, STUDIOS.length);
  t.ok(lights.every(({ mean }) => mean[0] === mean[1] && mean[1] === mean[2]));
  const { ambient, key } = await load({});
  t.equal(key, lights[0].key);
  for (let azimuth = 35; azimuth < 395; azimuth += 45) {
    const [card] = matte(ambient, [Math.sin(radians(azimuth)), Math.tan(radians(20)), Math.cos(radians(azimuth))]);
    t.ok(card > 0.75 && card < 1, `a white card reads ${card} from ${azimuth}°`);
  }
});

t.test('the sky', async (t) => {
  const redness = ([red, , blue]) => red / blue;
  const day = await load({ sky: { sunDirection: [0, -2, -1] } });
  t.ok(distance(day.sun.direction, normalize([0, 2, 1])) < 1e-9);
  near(t, integral(day.panorama), day.sun.irradiance[1] + integral(day.ambient), 1e-5, 'the disc is the sun');
  near(t, luminance(matte(day.panorama, [0, 1, 0])), 0.95, 0.1, 'white ground by day');
  t.ok(redness(matte(day.ambient, [0, 1, 0])) < 0.6, 'is blue');

  const evening = await load({ sky: { sunDirection: [0, -0.05, -1] } });
  t.ok(redness(evening.sun.irradiance) > 3 * redness(day.sun.irradiance), 'a low sun is red');
  const hazy = await load({ sky: { sunDirection: [0, -2, -1], turbidity: 10 } });
  t.ok(hazy.sun.irradiance[1] < day.sun.irradiance[1] && hazy.mean[1] > day.mean[1], 'haze moves light to the sky');

  const mixed = await load({ color: [4, 4, 4], sky: { sunDirection: [0, -2, -1], exposure: 1, blend: 0.25 } });
  near(t, mixed.mean[1], day.mean[1] / 2 + 3, 1e-5, 'exposure and blend');
  near(t, mixed.sun.irradiance[1], day.sun.irradiance[1] / 2, 1e-5, 'and of the sun');

  for (const [sunDirection, turbidity] of [
    [[0, -1, 0], 1.7],
    [[1, 0, 0], 10],
    [[0, 1, 0], 3],
  ]) {
    const { panorama, sun } = await load({ sky: { sunDirection, turbidity } });
    t.ok(panorama.rgb.every((value) => value >= 0 && value < Infinity));
    t.equal(sun === undefined, sunDirection[1] > 0, 'no sun shines from below');
  }
});

t.test('sampled directions stand for the panorama', async (t) => {
  const studio = (await load({ studio: 'dramatic' })).ambient;
  const colored = paintPanorama(16, ([x, y]) => [1 + x, 1 + y, 1]);
  for (const panorama of [studio, colored]) {
    for (const count of [1, 7, 1000]) {
      const samples = sampleDirections(panorama, count);
      t.equal(samples.length, count);
      t.ok(samples.every(({ direction }) => Math.abs(dot(direction, direction) - 1) < 1e-9));
      near(
        t,
        samples.reduce((sum, { weight }) => sum + weight[0], 0),
        integral(panorama, 0),
        1e-5,
        'total',
      );
    }
    const samples = sampleDirections(panorama, 64);
    for (const normal of AXES) {
      const lit = samples.reduce((sum, one) => sum + one.weight[0] * Math.max(0, dot(one.direction, normal)), 0);
      t.ok(Math.abs(lit / Math.PI - matte(panorama, normal)[0]) < 0.04 * meanRadiance(panorama)[0], `facing ${normal}`);
    }
  }
  const black = sampleDirections(
    paintPanorama(4, () => [0, 0, 0]),
    5,
  );
  t.ok(black.every(({ direction, weight }) => dot(weight, weight) === 0 && direction.every(Number.isFinite)));
});
