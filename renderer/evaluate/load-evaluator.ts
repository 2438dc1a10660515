import type { Job } from '../document/schema/job.js';
import { openFile } from '../files/open-file.js';
import type { LoadContext } from '../load-context.js';
import type { ImageSource } from '../scene/material.js';
import { Scene } from '../scene/scene.js';
import { hasMotion } from './animation/has-motion.js';
import { hasTimeline } from './animation/moments.js';
import { stillness, type Motion } from './animation/timeline.js';
import type { SceneEvaluator } from './evaluator-types.js';
import { AutoFraming } from './framing/auto-framing.js';
import { fitObjects } from './framing/fit-objects.js';
import { findClearImages } from './framing/invisible.js';
import { sceneOrigin } from './framing/scene-bounds.js';
import { checkLayers, warnOfUnusedMaterials } from './place/check-names.js';
import { loadObjects } from './place/load-objects.js';
import { Poser } from './pose/poser.js';
import { UniqueNames, type Rig } from './pose/rig.js';
import { spelledOut, type State } from './pose/state.js';
import { LoadedEvaluator } from './scene-evaluator.js';

export interface EvaluatorOptions {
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
      const { imageSource } = await import('../codecs/decode/image-source.js');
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
  framing: AutoFraming,
  rigs: Rig[],
  names: UniqueNames,
  context: LoadContext,
): Promise<void> {
  if (scene.job.particles.length === 0) return;
  const [{ ParticlePlacer }, { emitterSource }, { particleTally }] = await Promise.all([
    import('./place/place-particles.js'),
    import('./place/emitter-source.js'),
    import('./particles/particle-count.js'),
  ]);
  const tally = particleTally(context.limits);
  for (const [i, { emitter }] of scene.job.particles.entries()) {
    const source =
      emitter?.object === undefined ? undefined : emitterSource(emitter.object, i, motion, rigs, () => framing.play());
    framing.particles.push(await ParticlePlacer.load(scene, i, context, names, tally, source));
  }
}

/** Loads the files of a parsed job. The evaluator's scene is empty until the first `show`. Throws `JobError`. */
export async function loadEvaluator(
  parsed: Job,
  context: LoadContext,
  options: EvaluatorOptions = {},
): Promise<SceneEvaluator> {
  const job = spelledOut(parsed);
  const names = new UniqueNames();
  const { rigs, models, clips } = await loadObjects(job, context, names);
  const rest: State = { job, models, placed: { lights: {}, cameras: {} } };
  await findClearImages(Object.values(models), context);
  fitObjects(rest, rigs, context.warn);
  const moves = hasMotion(job) || (clips.size > 0 && hasTimeline(job));
  const motion = moves
    ? await (await import('./load-motion.js')).loadMotion(rest, rigs, clips, context, options.traitsFolder)
    : stillness(rest);

  const poser = new Poser(rigs);
  const scene = new Scene(motion.start.job);
  const framing = new AutoFraming(motion, poser, scene, context.warn);
  try {
    await loadParticleSystems(scene, motion, framing, rigs, names, context);
    scene.origin = sceneOrigin(motion.start, poser, framing.particles);
    checkLayers(rest, rigs, framing.particles);
    warnOfUnusedMaterials(
      rest,
      [...Object.values(models), ...framing.particles.flatMap(({ model }) => model ?? [])],
      context.warn,
    );
    return new LoadedEvaluator(scene, motion, framing, poser, await loadLightTextures(job, context));
  } catch (error) {
    framing.close();
    throw error;
  }
}
