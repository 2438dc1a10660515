// Sends many different jobs through one service, and checks that its memory stays flat once the caches are full.
import { BOX, oneMesh, paint } from '../support/gltf.js';
import { median, megabytes, residentBytes } from './measure.js';
import { withFreshService } from './service.js';

const JOBS = 1000;
/** Small, so that the warm-up fills it: a cache that is still filling is not a leak. */
const CACHE = '64MiB';
const WINDOWS = 10;
const WARM_UP_WINDOWS = 3;
const TOLERANCE = 0.03;

let seed = 1;
const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
const pick = (...choices) => choices[Math.floor(random() * choices.length)];
const color = () => [random(), random(), random()];

/** Its mesh and its texture have never been seen before. */
async function newModel() {
  const [side, tint] = [pick(128, 256, 384), color()];
  const texture = await paint(side, side, (x, y) => tint.map((value) => 255 * value * (((x ^ y) >> 4) & 1)))
    .png()
    .toBuffer();
  const geometry = { ...BOX, POSITION: BOX.POSITION.map((value) => value * (1 + random() / 1000)) };
  const material = (builder) => ({
    pbrMetallicRoughness: { baseColorTexture: builder.texture(texture), roughnessFactor: random() },
  });
  return oneMesh(geometry, material).glb();
}

function newJob() {
  const light = () => ({
    type: 'point',
    position: [4 * random() - 2, 2 + random(), 4 * random() - 2],
    intensity: 10 * random(),
  });
  return {
    width: 96 + Math.floor(160 * random()),
    height: 96 + Math.floor(160 * random()),
    format: pick('png', 'png', 'jpeg', 'webp', 'exr'),
    objects: [{ shape: pick('sphere', 'box'), position: [1.2, 0, 0], material: 'paint' }],
    materials: { paint: { baseColor: color(), roughness: pick(random(), `${random().toFixed(4)} * uv.x`) } },
    camera: { azimuth: 360 * random(), elevation: 60 * random() },
    lights: Array.from({ length: pick(0, 0, 1, 4) }, light),
    ...pick({}, {}, { world: { color: color() } }),
    ...pick({}, {}, {}, { ground: true }, { passes: ['depth'] }, { turntable: 3 }),
  };
}

const memory = () =>
  withFreshService(
    async (service) => {
      const windows = [];
      while (windows.length < WINDOWS) {
        const samples = [];
        while (samples.length < JOBS / WINDOWS) {
          await service.run(newJob(), await newModel());
          samples.push(residentBytes(service.pid));
        }
        windows.push(median(samples));
      }
      const [warm, ...later] = windows.slice(WARM_UP_WINDOWS);
      const growth = Math.max(...later) / warm - 1;
      return {
        measured: `by the hundred of ${JOBS} different jobs: ${windows.map(megabytes).join(', ')}`,
        result: `grows ${(100 * growth).toFixed(1)}% after warm-up`,
        target: `at most ${100 * TOLERANCE}%`,
        met: growth <= TOLERANCE,
      };
    },
    { flags: ['--cache-bytes', CACHE] },
  );

export const memoryRows = { memory };
