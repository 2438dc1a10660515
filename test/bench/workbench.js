import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import { timed } from './measure.js';
import { findModels } from './packed-model.js';
import { startDisplay } from './peers/desktop.js';
import { startThree } from './peers/three.js';
import { closeServices, startService } from './service.js';
import { io, unseenVersions } from './unseen-model.js';

/** Times `render`, then makes sure that what it gave is a picture of something. */
export async function timePicture(render) {
  let picture;
  // The last contender may still be freeing memory, on the same cores.
  await sleep(300);
  const time = await timed(async () => (picture = await render()));
  const { channels } = await sharp(picture).stats();
  if (channels.slice(0, 3).every(({ stdev }) => stdev < 0.5)) throw new Error('The picture is blank.');
  return time;
}

/** What the rows share. The service and the peers start when a row first asks for them, and stay warm. */
export function createWorkbench(shared, { repeats, every, details }) {
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'firstlight-bench-'));
  const started = new Map();
  const once = (start) => () => started.get(start) ?? started.set(start, start()).get(start);

  return {
    shared,
    repeats,
    scratch,
    details,
    models() {
      const folder = path.join(shared, 'models');
      return findModels(fs.existsSync(folder) ? folder : shared).filter((_, index) => index % every === 0);
    },
    /** The environment of a process whose driver has compiled nothing yet. */
    emptyShaderCache: () => ({ MESA_SHADER_CACHE_DIR: fs.mkdtempSync(path.join(scratch, 'shaders-')) }),
    service: once(startService),
    three: once(startThree),
    display: once(startDisplay),

    /** One of the speed jobs. `jobFor(service)` is that job with its panorama stored as an asset. */
    async scene(name) {
      const file = path.join(shared, 'scenes', `speed-${name}.json`);
      const job = JSON.parse(fs.readFileSync(file, 'utf8'));
      const beside = (relative) => path.resolve(path.dirname(file), relative);
      const panorama = job.world?.environment && fs.readFileSync(beside(job.world.environment));
      const jobFor = async (service) =>
        panorama ? { ...job, world: { ...job.world, environment: await service.upload(panorama) } } : job;
      return { file, job, panorama, jobFor, unseenModel: unseenVersions(await io.read(beside(job.model))) };
    },

    async close() {
      for (const { value } of await Promise.allSettled(started.values())) await value?.close();
      await closeServices();
      fs.rmSync(scratch, { recursive: true, force: true });
    },
  };
}

/** A contender: the service, given a model that it has not seen. */
export async function serviceContender(service, scene) {
  const job = await scene.jobFor(service);
  return async () => {
    const model = await scene.unseenModel();
    return timePicture(() => service.render(job, model));
  };
}
