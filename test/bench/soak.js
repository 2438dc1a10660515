// Sends many different jobs through one service, and checks that its memory stays flat once the caches are full.
//
//   node test/bench/soak.js [JOBS=1000]
import fs from 'node:fs';
import { serveCommand } from '../support/command.js';
import { BOX, oneMesh, paint } from '../support/gltf.js';
import { clientOf, formOf, newFolder, removeFolder } from '../support/service.js';

const JOBS = Number(process.argv[2] ?? 1000);
/** Small, so that the warm-up fills it: a cache that is still filling is not a leak. */
const CACHE = '64MiB';
const WINDOWS = 10;
const WARM_UP_WINDOWS = 3;
const TOLERANCE = 0.1;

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
    objects: [{ model: 'model.glb' }, { shape: pick('sphere', 'box'), position: [1.2, 0, 0], material: 'paint' }],
    materials: { paint: { baseColor: color(), roughness: pick(random(), `${random().toFixed(4)} * uv.x`) } },
    camera: { azimuth: 360 * random(), elevation: 60 * random() },
    lights: Array.from({ length: pick(0, 0, 1, 4) }, light),
    ...pick({}, {}, { world: { color: color() } }),
    ...pick({}, {}, {}, { ground: true }, { passes: ['depth'] }, { turntable: 3 }),
  };
}

const readProc = (pid, file) => fs.readFileSync(`/proc/${pid}/${file}`, 'utf8');
const childrenOf = (pid) =>
  fs.readdirSync(`/proc/${pid}/task`).flatMap((task) => readProc(pid, `task/${task}/children`).match(/\d+/g) ?? []);
const residentMegabytes = (pid) => readProc(pid, 'status').match(/VmRSS:\s*(\d+)/)[1] / 1024;
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

async function soak(api, pid) {
  const windows = [];
  for (let window = 0, sent = 0; window < WINDOWS; window++) {
    const samples = [];
    for (; sent < Math.ceil(((window + 1) * JOBS) / WINDOWS) || samples.length === 0; sent++) {
      const { status, json } = await api.post('/v1/render', formOf({ job: newJob(), 'model.glb': await newModel() }));
      if (status !== 200) throw new Error(`Job ${sent} failed: ${json.detail}`);
      samples.push([pid, ...childrenOf(pid)].map(residentMegabytes));
    }
    windows.push(mean(samples.map((sizes) => sizes.reduce((sum, size) => sum + size))));
    const processes = [pid, ...childrenOf(pid)].map(
      (one) => `${readProc(one, 'comm').trim()} ${residentMegabytes(one).toFixed(0)}`,
    );
    console.log(`${String(sent).padStart(6)} jobs  ${windows.at(-1).toFixed(0)} MiB  (${processes.join(', ')})`);
  }
  return windows.slice(WARM_UP_WINDOWS);
}

const data = newFolder();
const { url, pid, stop } = await serveCommand(['--data', data, '--cache-bytes', CACHE]);
try {
  const [warm, ...later] = await soak(clientOf(url), pid);
  const growth = Math.max(...later) / warm - 1;
  console.log(
    `After warm-up, memory grew by at most ${(100 * growth).toFixed(1)}%; the target is ${100 * TOLERANCE}%.`,
  );
  process.exitCode = growth <= TOLERANCE ? 0 : 1;
} finally {
  await stop();
  removeFolder(data);
}
