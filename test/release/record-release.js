// Records what a release promises: node test/release/record-release.js BUILT_CHECKOUT
// That release's own service writes a data folder, which goes into VERSION.zip with its answers and its job schema.
import fs from 'node:fs';
import path from 'node:path';
import { Queue } from 'bullmq';
import { zipSync } from 'fflate';
import { startCommand } from '../support/command.js';
import { BOX, boxGlb, oneMesh } from '../support/gltf.js';
import { clientOf, eventually, formOf, newFolder, redisSocket, removeFolder } from '../support/service.js';
import { binOf, publicNames } from './public-names.js';

const root = path.resolve(process.argv[2]);
const { version } = JSON.parse(fs.readFileSync(path.join(root, 'package.json'), 'utf8'));
const data = newFolder();
const SMALL = { width: 16, height: 12, quality: 'draft' };
const BALL = { ...SMALL, objects: [{ shape: 'sphere' }] };

async function withService(flags, work) {
  const args = ['serve', '--port', '0', '--data', data, '--chunk-frames', '2', ...flags];
  const { child, output, ended } = startCommand(args, { bin: binOf(root) });
  try {
    return await work(clientOf(await eventually(() => output.stdout.match(/http:\/\/127\.0\.0\.1:\d+/)?.[0])));
  } finally {
    child.kill('SIGTERM');
    await ended;
  }
}

const finished = await withService(['--shutdown-seconds', '0'], async (api) => {
  const asset = (await api.post('/v1/assets', boxGlb([0.8, 0.1, 0.1]))).json;
  const still = { ...SMALL, model: asset.id };
  const jobs = [
    await api.run({ ...still, passes: ['depth'] }),
    await api.run({ ...still, format: 'exr' }),
    await api.run({ ...still, format: 'webp', turntable: 3 }),
    await api.run({ ...still, variant: 'absent' }),
  ];
  const mixed = { defaults: SMALL, jobs: [{ model: asset.id }, { widht: 1 }] };
  const batch = (await api.post('/v1/batches', mixed, { prefer: 'wait=200' })).json;
  const outputs = {};
  for (const { url } of [...jobs, ...batch.jobs].flatMap((job) => job.outputs)) {
    outputs[url] = (await api.get(url)).bytes.toString('base64');
  }
  const { secret } = (await api.get('/v1/webhooks/secret')).json;
  const names = await publicNames(root, api);

  // The service stops in the middle of this sequence.
  const begun = await api.submit({ ...BALL, quality: 'high', samples: 48, turntable: 6 });
  await eventually(async () => (await api.read(begun)).outputs.length > 0);
  return { asset, jobs, batch, outputs, secret, names, begun };
});

const queued = await withService(['--workers', '0'], async (api) => {
  const location = Array.from({ length: 12_000 }, (_, i) => [i % 2, 0, 0]);
  const model = oneMesh(BOX);
  const form = formOf({
    batch: { defaults: SMALL, jobs: [{ model: 'box.gltf' }, { model: 'box.gltf', turntable: 2 }] },
    'box.gltf': Buffer.from(model.gltf('box.bin')),
    'box.bin': model.binary,
  });
  const producer = new Queue('render', { connection: { path: redisSocket(data) } });
  const direct = await producer.add('job', BALL).finally(() => producer.close());
  const ids = [
    await api.submit({ ...SMALL, model: finished.asset.id, ground: true, lights: [{ type: 'sun' }] }),
    await api.submit({ ...BALL, particles: [{ points: { location }, visible: false }] }),
    direct.id,
  ];
  return { ids, batch: (await api.post('/v1/batches', form)).json.id };
});

const { names, ...answers } = finished;
const files = {
  'answers.json': Buffer.from(JSON.stringify({ ...answers, queued })),
  'job.schema.json': fs.readFileSync(path.join(root, 'dist', 'job.schema.json')),
};
for (const name of fs.readdirSync(data, { recursive: true })) {
  const file = path.join(data, name);
  if (fs.statSync(file).isFile() && !name.endsWith('.log')) files[`data/${name}`] = fs.readFileSync(file);
}
fs.writeFileSync(new URL(`${version}.zip`, import.meta.url), zipSync(files, { level: 9 }));
fs.writeFileSync(new URL(`${version}.names.txt`, import.meta.url), `${names.join('\n')}\n`);
removeFolder(data);
