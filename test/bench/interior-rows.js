// Rooms with bounce light at 1280×720, in a warm service, beside Cycles.
import fs from 'node:fs';
import path from 'node:path';
import { alternate, megabytes, peakBytes, seconds, timed, times } from './measure.js';
import { packModel } from './packed-model.js';
import { timeCycles } from './peers/cycles.js';
import { withFreshService } from './service.js';

const RIVALS = { standard: { samples: 1, share: 1 / 3 }, high: { samples: 16, share: 1 } };
const MOST_BYTES = 2e9;

/** The same target from a tenth of the way towards it, and a little higher. */
const stepForward = ({ position, target, ...rest }) => ({
  ...rest,
  target,
  position: position.map((value, axis) => value + (target[axis] - value) / 10 + (axis === 1 ? 0.1 : 0)),
});

const interior = (name, quality) => (bench) =>
  withFreshService(async (service) => {
    const file = path.join(bench.shared, 'scenes', `${name}.json`);
    const scene = { ...JSON.parse(fs.readFileSync(file, 'utf8')), width: 1280, height: 720 };
    const model = path.resolve(path.dirname(file), scene.model);
    const [unseenModel, { camera, ...job }] = [packModel(model), { ...scene, quality }];
    const render = (fields) => {
      const bytes = unseenModel();
      return timed(() => service.run({ ...job, ...fields }, bytes));
    };
    // A small picture compiles the same shaders.
    await render({ camera, width: 128, height: 72 });
    const [one, two] = await alternate(
      bench.repeats,
      [() => render({ camera }), () => render({ views: [camera, stepForward(camera)] })],
      { warmUp: false },
    );
    const peak = peakBytes(service.pid);
    const { samples, share } = RIVALS[quality];
    const cycles = await timeCycles(bench, { ...scene, model }, samples);
    return [
      {
        measured: `${seconds(one)}; Cycles at ${samples} ${seconds(cycles)}`,
        result: `${times(one / cycles)} as long`,
        target: `at most ${times(share)}`,
        met: one / cycles <= share,
      },
      {
        measured: `a further view ${seconds(two - one)}`,
        result: `${times((two - one) / one)} the first`,
        target: 'at most half',
        met: two - one <= one / 2,
      },
      { measured: 'peak memory', result: megabytes(peak), target: 'under 2 GB', met: peak < MOST_BYTES },
    ];
  });

export const interiorRows = Object.fromEntries(
  Object.keys(RIVALS).flatMap((quality) =>
    ['daylight', 'gallery', 'hotel'].map((name) => [`${name}-${quality}`, interior(name, quality)]),
  ),
);
