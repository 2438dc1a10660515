// What compiling shaders costs.
import fs from 'node:fs';
import path from 'node:path';
import { runCommand } from '../support/command.js';
import { median, ms, seconds, timed, times } from './measure.js';
import { withFreshService } from './service.js';
import { serviceContender } from './workbench.js';

/** The whole of `firstlight render`, on a machine that has compiled nothing. */
async function coldRoom(bench) {
  const scenes = path.join(bench.shared, 'scenes');
  const room = JSON.parse(fs.readFileSync(path.join(scenes, 'room.json'), 'utf8'));
  const job = {
    ...room,
    model: path.resolve(scenes, room.model),
    lights: [...room.lights, { type: 'spot', position: [1.5, 2.7, 1], target: [0, 0, 0], intensity: 30, angle: 50 }],
    volumes: [{ position: room.probes[0].position, size: room.probes[0].size, density: 0.03 }],
  };
  const lines = [];
  for (const indirect of [false, true]) {
    const [file, picture] = ['room.json', 'room.png'].map((name) => path.join(bench.scratch, name));
    fs.writeFileSync(file, JSON.stringify({ ...job, indirect }));
    const time = await timed(async () => {
      const { code, stderr } = await runCommand(['render', file, '-o', picture], { env: bench.emptyShaderCache() });
      if (code !== 0) throw new Error(stderr);
    });
    const measured = `a room with a probe, lamps and fog${indirect ? ', and bounce light' : ''}`;
    lines.push({ measured, result: seconds(time), ...(!indirect && { target: 'at most 8 s', met: time <= 8000 }) });
  }
  return lines;
}

/** As in a container whose image was built on another kind of processor, and so brings no usable cache. */
const firstJob = (bench) =>
  withFreshService(
    async (service) => {
      const { unseenModel } = await bench.scene('DamagedHelmet');
      const render = await serviceContender(service, { jobFor: () => ({}), unseenModel });
      const all = [];
      while (all.length < 11) all.push(await render());
      const [first, tenth] = [all[0], median(all.slice(-3))];
      return {
        measured: `with an empty shader cache, the first job ${ms(first)}; about the tenth ${ms(tenth)}`,
        result: `${times(first / tenth)} as long`,
        target: 'at most 2×',
        met: first <= 2 * tenth,
      };
    },
    { env: bench.emptyShaderCache() },
  );

const expressions = () =>
  withFreshService(async (service) => {
    const numbers = Array.from({ length: 100 }, (_, i) => i);
    const material = (i) => ({
      baseColor: `mix(#203040, #d0c0b0, noise(position * ${i + 1}))`,
      roughness: `${i / 100} * uv.x`,
    });
    const job = {
      width: 256,
      height: 256,
      objects: numbers.map((i) => ({
        shape: 'box',
        position: [2 * (i % 10), 0, 2 * Math.floor(i / 10)],
        material: `m${i}`,
      })),
    };
    const withMaterials = (of) => ({ ...job, materials: Object.fromEntries(numbers.map((i) => [`m${i}`, of(i)])) });
    await service.run(withMaterials(() => ({})));
    const { stats } = await service.run(withMaterials(material));
    return {
      measured: '100 expression materials that differ only in their numbers',
      result: `${stats.pipelinesCompiled} compiled`,
      target: 'one pipeline',
      met: stats.pipelinesCompiled === 1,
    };
  });

export const shaderRows = { 'cold-room': coldRoom, 'first-job': firstJob, expressions };
