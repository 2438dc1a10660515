import { hasMotion } from '../animation/has-motion.js';
import { hasTimeline } from '../animation/moments.js';
import { stillness, type Motion } from '../animation/timeline.js';
import type { Job } from '../document/schema/job.js';
import { openFile } from '../files/open-file.js';
import type { LoadContext } from '../load-context.js';
import { checkLayers, warnOfUnusedMaterials } from './check-names.js';
import { Director } from './director.js';
import { loadObjects } from './load-objects.js';
import type { ImageSource } from './material.js';
import { Poser } from './poser.js';
import { UniqueNames, type Rig } from './rig.js';
import { Scene } from './scene.js';
import type { Stage } from './stage-types.js';
import { LoadedStage } from './stage.js';
import { spelledOut, type State } from './state.js';
import { sceneOrigin } from './survey.js';

export interface StageOptions {
  /** A folder of the operator's trait modules. */
  traitsFolder?: string;
}

/** By index of light. Lights that name one file share its image. */
async function loadLightTextures({ lights }: Job, context: LoadContext): Promise<Map<number, ImageSource>> {
  const textures = new Map<number, ImageSource>();
  const byFile = new Map<string, ImageSource>();
  for (const [i, { texture, type }] of lights.entries()) {
    if (texture === undefined || type !== 'spot') continue;
    if (!byFile.has(texture)) {
      const { imageSource } = await import('../images/image-source.js');
      const file = await openFile(context, texture, `/lights/${i}/texture`);
      byFile.set(texture, await imageSource(await file.read(), texture, context.limits));
    }
    textures.set(i, byFile.get(texture)!);
  }
  return textures;
}

async function loadParticleSystems(
  scene: Scene,
  motion: Motion,
  director: Director,
  rigs: Rig[],
  names: UniqueNames,
  context: LoadContext,
): Promise<void> {
  if (scene.job.particles.length === 0) return;
  const [{ ParticlePlacer }, { emitterSource }] = await Promise.all([
    import('./place-particles.js'),
    import('./emitter-source.js'),
  ]);
  for (const [i, { emitter }] of scene.job.particles.entries()) {
    const source =
      emitter?.object === undefined ? undefined : emitterSource(emitter.object, i, motion, rigs, () => director.play());
    director.particles.push(await ParticlePlacer.load(scene, i, context, names, source));
  }
}

/** Loads the files of a parsed job. The stage's scene is empty until the first `show`. Throws `JobError`. */
export async function loadStage(parsed: Job, context: LoadContext, options: StageOptions = {}): Promise<Stage> {
  const job = spelledOut(parsed);
  const names = new UniqueNames();
  const { rigs, models, clips } = await loadObjects(job, context, names);
  const rest: State = { job, models, placed: { lights: {}, cameras: {} } };
  const moves = hasMotion(job) || (clips.size > 0 && hasTimeline(job));
  const motion = moves
    ? await (await import('../animation/load-motion.js')).loadMotion(rest, rigs, clips, context, options.traitsFolder)
    : stillness(rest);

  const poser = new Poser(rigs);
  const scene = new Scene(motion.start.job);
  const director = new Director(motion, poser, scene);
  try {
    await loadParticleSystems(scene, motion, director, rigs, names, context);
    scene.origin = sceneOrigin(motion.start, poser, director.particles);
    checkLayers(rest, rigs, director.particles);
    warnOfUnusedMaterials(
      rest,
      [...Object.values(models), ...director.particles.flatMap(({ model }) => model ?? [])],
      context.warn,
    );
    return new LoadedStage(scene, motion, director, poser, await loadLightTextures(job, context));
  } catch (error) {
    director.close();
    throw error;
  }
}
