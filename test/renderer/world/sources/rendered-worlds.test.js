import t from 'tap';
import { normalize } from '#renderer/math/vector.js';
import { matteRadiance } from '#renderer/world/sources/panorama.js';
import { studioPanorama } from '#renderer/world/sources/studios.js';
import { panoramaExr, skyWithDiscs } from '../../../support/panoramas.js';
import { render } from '../../../support/render.js';

const floor = { shape: 'plane', scale: 4, material: 'matte' };
/** What the middle of a white floor reads. */
async function floorReading(job, files) {
  const { image } = await render(
    {
      width: 16,
      height: 16,
      format: 'exr',
      samples: 16,
      objects: [floor],
      materials: { matte: { baseColor: [1, 1, 1], metallic: 0, specular: 0 } },
      camera: { position: [0, 2, 2], target: [0, 0, 0], fov: 10 },
      ...job,
    },
    files,
  );
  return image.pixel(8, 8)[1];
}
const near = (t, actual, expected, share, message) =>
  t.ok(Math.abs(actual / expected - 1) <= share, `${message}: ${actual} for ${expected}`);

t.test("a panorama's sun keeps its energy at every quality, and casts a shadow", async (t) => {
  const direction = normalize([1, 1, 0]);
  const panorama = skyWithDiscs(512, 0.2, [{ direction, degrees: 0.6, radiance: 3e5 }]);
  const files = { 'sky.exr': await panoramaExr(panorama) };
  const world = { environment: 'sky.exr' };
  const [, expected] = matteRadiance(panorama, [0, 1, 0]);
  for (const quality of ['draft', 'standard', 'high'])
    near(t, await floorReading({ world, quality }, files), expected, 0.02, quality);
  const objects = [floor, { shape: 'sphere', position: [2, 2, 0], material: 'matte' }];
  near(t, await floorReading({ world, objects }, files), 0.2, 0.15, 'only the sky reaches the shadow');
});

t.test("the sky's shadow falls the way that its sunlight travels", async (t) => {
  const world = { sky: { sunDirection: [-1, -1, 0] } };
  const withBallAt = (x) =>
    floorReading({ world, objects: [floor, { shape: 'sphere', position: [x, 2, 0], material: 'matte' }] });
  t.ok((await withBallAt(2)) < 0.4 * (await withBallAt(-2)));
});

t.test('a white surface in the default studio reads what its panorama gives', async (t) => {
  near(t, await floorReading({}), matteRadiance(studioPanorama('soft'), [0, 1, 0])[1], 0.04, 'floor');
});
