import fs from 'node:fs';
import path from 'node:path';
import { runCommand } from '../support/command.js';
import { alternate, ms, times } from './measure.js';
import { renderWithF3d, timeEevee } from './peers/desktop.js';
import { serviceContender, timePicture } from './workbench.js';

async function race(bench, ours, peerName, peer, factor) {
  const [ourTime, peerTime] = await alternate(bench.repeats, [ours, peer]);
  return {
    measured: `${ms(ourTime)}; ${peerName} ${ms(peerTime)}`,
    result: `${times(peerTime / ourTime)} as fast`,
    ...(factor && { target: `at least ${factor}×`, met: peerTime / ourTime >= factor }),
  };
}

const againstThree = (name, factor) => async (bench) => {
  const [scene, three] = [await bench.scene(name), await bench.three()];
  const peer = async () => {
    const model = await scene.unseenModel();
    return timePicture(() => three.render(scene, model));
  };
  return race(bench, await serviceContender(await bench.service(), scene), 'three.js', peer, factor);
};

async function againstEevee(bench) {
  const [scene, display] = [await bench.scene('hall-64'), await bench.display()];
  const peer = () => timeEevee(display, bench.shared, scene.file, path.join(bench.scratch, 'eevee.png'));
  return race(bench, await serviceContender(await bench.service(), scene), 'EEVEE', peer, 8);
}

async function againstF3d(bench) {
  const [scene, display] = [await bench.scene('DamagedHelmet'), await bench.display()];
  const [model, picture] = ['model.glb', 'picture.png'].map((name) => path.join(bench.scratch, name));
  const wholeProcess = (render) => async () => {
    fs.writeFileSync(model, await scene.unseenModel());
    fs.rmSync(picture, { force: true });
    return timePicture(() => render().then(() => fs.readFileSync(picture)));
  };
  const ours = async () => {
    const { code, stderr } = await runCommand([
      'render',
      model,
      '-o',
      picture,
      '--cache-folder',
      path.join(bench.scratch, 'cache'),
    ]);
    if (code !== 0) throw new Error(stderr);
  };
  return race(
    bench,
    wholeProcess(ours),
    'f3d',
    wholeProcess(() => renderWithF3d(display, model, picture)),
    1,
  );
}

export const peerRows = {
  DamagedHelmet: againstThree('DamagedHelmet', 2.5),
  WaterBottle: againstThree('WaterBottle'),
  FlightHelmet: againstThree('FlightHelmet'),
  'hall-8': againstThree('hall-8', 2),
  'hall-64': againstEevee,
  command: againstF3d,
};
