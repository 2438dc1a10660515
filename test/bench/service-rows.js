import { parseJob } from '#renderer/validate/parse-job.js';
import { memoryFiles } from '#renderer/files/sources.js';
import { alternate, cpuMilliseconds, megabytes, ms, peakBytes, timed, times } from './measure.js';
import { withFreshService } from './service.js';
import { serviceContender } from './workbench.js';

const manyLights = (bench) =>
  withFreshService(async (service) => {
    const [few, many] = [await bench.scene('hall-64'), await bench.scene('hall-1024')];
    const contenders = [await serviceContender(service, few), await serviceContender(service, many)];
    await contenders[0]();
    const { stats } = await service.run(many.job, await many.unseenModel());
    const [fewTime, manyTime] = await alternate(bench.repeats, contenders);
    return [
      {
        measured: `${ms(manyTime)}; hall-64 ${ms(fewTime)}`,
        result: `${times(manyTime / fewTime)} as long`,
        target: 'at most 8×',
        met: manyTime / fewTime <= 8,
      },
      {
        measured: `${stats.shadowedLights} shadowed lights; peak ${megabytes(peakBytes(service.pid))}`,
        result: `${stats.pipelinesCompiled} new pipelines after hall-64`,
        target: 'none',
        met: stats.pipelinesCompiled === 0,
      },
    ];
  });

async function overhead(bench) {
  const [service, scene] = [await bench.service(), await bench.scene('DamagedHelmet')];
  const model = await scene.unseenModel();
  const small = { width: 64, height: 64 };
  const served = { ...small, model: await service.upload(model) };
  const [job, files] = [await parseJob({ ...small, model: 'model.glb' }), memoryFiles({ 'model.glb': model })];
  // Hashed once, as an asset is.
  const file = await files.open('model.glb');
  const hashed = { ...files, open: async () => file };
  const renderer = await (await import('#renderer/renderer.js')).createRenderer();
  const [withService, without] = await alternate(10 * bench.repeats, [
    () => timed(() => service.render(served)),
    () => timed(() => renderer.render(job, hashed, { output() {} })),
  ]).finally(() => renderer.destroy());
  return {
    measured: `64² of a cached model ${ms(withService)}; the bare renderer ${ms(without)}`,
    result: `${ms(withService - without)} more`,
    target: 'under 25 ms',
    met: withService - without < 25,
  };
}

async function idle(bench) {
  const service = await bench.service();
  await service.render({ objects: [{ shape: 'sphere' }], width: 64, height: 64 });
  const rest = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
  await rest(2000);
  const before = cpuMilliseconds(service.pid);
  const elapsed = await timed(() => rest(3000 * bench.repeats));
  const percent = (100 * (cpuMilliseconds(service.pid) - before)) / elapsed;
  const result = `${percent.toFixed(2)}% of a core`;
  return { measured: `all processes, Redis too, over ${ms(elapsed)}`, result, target: 'under 2%', met: percent < 2 };
}

const PICTURES = 24;

/** `fields(count)` makes a job give so many pictures of DamagedHelmet. */
const further = (fields) => async (bench) => {
  const [service, scene] = [await bench.service(), await bench.scene('DamagedHelmet')];
  const pictures = (count) => async () => {
    const model = await scene.unseenModel();
    return timed(() => service.run(fields(count), model));
  };
  await pictures(2)();
  const [first, all] = await alternate(Math.min(bench.repeats, 3), [pictures(1), pictures(PICTURES)], {
    warmUp: false,
  });
  const each = (all - first) / (PICTURES - 1);
  return {
    measured: `the first ${ms(first)}; each of ${PICTURES - 1} more ${ms(each)}`,
    result: `${times(each / first)} the first`,
    target: 'at most a quarter',
    met: each <= first / 4,
  };
};

export const serviceRows = {
  'hall-1024': manyLights,
  turntable: further((count) => ({ turntable: count })),
  views: further((count) => ({ views: { count } })),
  overhead,
  idle,
};
