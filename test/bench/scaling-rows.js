// Each row gives the service ten times the work, step by step. Neither time nor memory may grow faster.
import { Document } from '@gltf-transform/core';
import { median, megabytes, ms, peakBytes, timed, times } from './measure.js';
import { withFreshService } from './service.js';
import { unseenVersions } from './unseen-model.js';

const LONG_MS = 30_000;

/** `describe(amount)` gives `{job, unseenModel}`; `job` is a function of the round, so that it can differ in each. */
const scaling = (unit, amounts, describe) => async (bench) => {
  const steps = [];
  for (const amount of amounts) {
    const { job, unseenModel } = await describe(amount, bench);
    await withFreshService(async (service) => {
      let round = 0;
      const contender = async () => {
        const [document, model] = [await job(round++, service), await unseenModel?.()];
        return timed(() => service.run(document, model));
      };
      const first = await contender();
      const repeats = [];
      // Warming up is lost in a render this long, and repeating it would take many minutes.
      while (first < LONG_MS && repeats.length < Math.min(bench.repeats, 3)) repeats.push(await contender());
      const time = repeats.length > 0 ? median(repeats) : first;
      steps.push({ amount, time, bytes: peakBytes(service.pid) });
    });
  }
  return steps.map(({ amount, time, bytes }, i) => {
    const measured = `${amount.toLocaleString('en')} ${unit}: ${ms(time)}; peak ${megabytes(bytes)}`;
    if (i === 0) return { measured };
    const growth = [time / steps[i - 1].time, bytes / steps[i - 1].bytes];
    const result = `time ${times(growth[0])}, memory ${times(growth[1])}`;
    return { measured, result, target: 'at most 10×', met: Math.max(...growth) <= 10 };
  });
};

function hills(triangles) {
  const cells = Math.round(Math.sqrt(triangles / 2));
  const side = cells + 1;
  const [positions, normals] = [0, 1].map(() => new Float32Array(3 * side * side));
  const indices = new Uint32Array(6 * cells * cells);
  for (let i = 0; i < side * side; i++) {
    const [column, row] = [i % side, Math.floor(i / side)];
    const [x, z] = [(20 * column) / cells, (20 * row) / cells];
    const normal = [-Math.cos(x) * Math.sin(z), 1, -Math.sin(x) * Math.cos(z)];
    positions.set([x, Math.sin(x) * Math.sin(z), z], 3 * i);
    normals.set(
      normal.map((part) => part / Math.hypot(...normal)),
      3 * i,
    );
    if (column === cells || row === cells) continue;
    indices.set([i, i + side, i + 1, i + 1, i + side, i + side + 1], 6 * (row * cells + column));
  }
  const document = new Document();
  const buffer = document.createBuffer();
  const accessor = (type, array) => document.createAccessor().setType(type).setArray(array).setBuffer(buffer);
  const primitive = document.createPrimitive().setIndices(accessor('SCALAR', indices));
  primitive.setAttribute('POSITION', accessor('VEC3', positions)).setAttribute('NORMAL', accessor('VEC3', normals));
  document.createScene().addChild(document.createNode().setMesh(document.createMesh().addPrimitive(primitive)));
  return document;
}

function boxes(count) {
  const side = Math.ceil(Math.sqrt(count));
  const box = (_, i) => ({ shape: 'box', scale: 0.6, position: [i % side, 0, Math.floor(i / side)] });
  return Array.from({ length: count }, box);
}

const lights = [{ type: 'sun', direction: [-1, -2, -1], intensity: 2 }];
const cloud = (count, seed) => ({
  name: 'cloud',
  size: 0.01,
  emitter: { count, seed, radius: 1, duration: 0, speed: 0 },
});

export const scalingRows = {
  triangles: scaling('triangles', [200_000, 2_000_000], (count) => ({
    job: () => ({ lights }),
    unseenModel: unseenVersions(hills(count)),
  })),
  objects: scaling('objects', [1000, 10_000], (count) => ({ job: () => ({ lights, objects: boxes(count) }) })),
  pixels: scaling('megapixels', [1, 10], async (megapixels, bench) => {
    const { jobFor, unseenModel } = await bench.scene('DamagedHelmet');
    const side = Math.round(1000 * Math.sqrt(megapixels));
    return { job: async (_, service) => ({ ...(await jobFor(service)), width: side, height: side }), unseenModel };
  }),
  particles: scaling('particles', [10_000, 100_000, 1_000_000], (count) => ({
    job: (seed) => ({ lights, time: 1, particles: [cloud(count, seed)] }),
  })),
  // The picture is tiny, so that building the density is most of the time.
  'point-density': scaling('points', [10_000, 100_000], (count) => ({
    job: (seed) => ({
      width: 32,
      height: 32,
      time: 1,
      particles: [{ ...cloud(count, seed), visible: false }],
      textures: { smoke: { type: 'pointDensity', particles: 'cloud', radius: 0.1 } },
      volumes: [{ size: [2, 2, 2], density: 'smoke(position)' }],
    }),
  })),
};
