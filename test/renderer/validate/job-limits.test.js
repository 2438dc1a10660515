// A limit on a job counts everything in it, however many parts that is spread over.
import t from 'tap';
import { DEFAULT_LIMITS } from '#renderer/document/limits.js';
import { memoryFiles } from '#renderer/files/sources.js';
import { createRenderer } from '#renderer/renderer.js';
import { parseJob } from '#renderer/validate/parse-job.js';
import { bvox } from '../textures/bvox.js';

const limits = { ...DEFAULT_LIMITS, particles: 10, voxels: 100 };
const renderer = await createRenderer({ limits });
t.teardown(() => renderer.destroy());

const header = ['ply', 'format ascii 1.0', 'element vertex 4', ...[...'xyz'].map((axis) => `property float ${axis}`)];
const files = memoryFiles({
  'four.ply': [...header, 'end_header', '0 0 0', '1 0 0', '0 1 0', '0 0 1'].join('\n'),
  'a.bvox': bvox([4, 4, 4], () => 1),
  'b.bvox': bvox([4, 4, 4], () => 0.5),
});
const render = async (job) =>
  renderer.render(await parseJob({ size: 8, quality: 'draft', ...job }, { limits }), files, { output() {} });
const over = (name, pointer) => ({ code: 'limit-exceeded', message: new RegExp(`the ${name} limit`), pointer });

t.test('particles', async (t) => {
  const full = { emitter: { count: DEFAULT_LIMITS.particles } };
  await t.rejects(parseJob({ particles: Array(40).fill(full) }), over('particles', '/particles/1/emitter'));

  const [file, inline] = [{ points: 'four.ply' }, { points: { location: Array(2).fill([0, 0, 0]) } }];
  await t.resolves(render({ particles: [file, inline, { emitter: { count: 4 } }] }), 'exactly the limit');
  await t.rejects(render({ particles: [file, inline, file, inline] }), over('particles', '/particles/3'));

  const rising = [
    [0, 2],
    [1, 4],
  ];
  const curves = [{ path: 'particles.sparks.emitter.rate', keys: rising }];
  const growing = { particles: [file, { name: 'sparks', emitter: { rate: 2 } }], animation: { curves }, time: 1 };
  await t.rejects(render(growing), over('particles', '/particles/1'), 'a curve cannot raise the count past it');
});

t.test('a long column is checked as strictly as a short one', async (t) => {
  const jobWith = (field, valid, last) => {
    const points = { location: Array(2001).fill([0, 0, 0]), [field]: [...Array(2000).fill(valid), last] };
    return { particles: [{ points }] };
  };
  await t.resolves(parseJob(jobWith('rotation', [0, 0, 0], [0, 0, 0, 1])));
  const faults = [
    ['size', 1, -1, '2000'],
    ['age', 1, Infinity, '2000'],
    ['velocity', [0, 0, 0], [0, 0], '2000'],
    ['velocity', [0, 0, 0], [0, '0', 0], '2000/1'],
  ];
  for (const [field, valid, last, place] of faults) {
    await t.rejects(parseJob(jobWith(field, valid, last)), { pointer: `/particles/0/points/${field}/${place}` });
  }
});

t.test('voxels', async (t) => {
  const jobOf = (one, other) => ({
    textures: { one: { type: 'voxels', file: one }, other: { type: 'voxels', file: other } },
    volumes: [{ density: 'one(position) + other(position)' }],
  });
  await t.resolves(render(jobOf('a.bvox', 'a.bvox')), 'a grid that is shown twice is held once');
  await t.rejects(render(jobOf('a.bvox', 'b.bvox')), { code: 'limit-exceeded', message: /128 is over the voxels/ });
});
