import { IDENTITY } from '../../math/transform.js';
import type { SceneObject } from '../../scene/objects.js';
import type { Poser } from '../pose/poser.js';
import { isShorthand, modelField, type State } from '../pose/state.js';
import type { ParticlePlacer } from './place-particles.js';

/** "chair" for "models/chair.glb". An asset's id says nothing about its content. */
function stemOf(source: string): string {
  const name = source.startsWith('asset:') ? '' : source.replace(/[?#].*/, '').replace(/.*[/\\]|\.[^./\\]*$/g, '');
  return name || 'model';
}

/** The job's objects and then its particle systems, as they are in `state`. */
export function sceneObjects(state: State, poser: Poser, particles: readonly ParticlePlacer[]): SceneObject[] {
  const { job } = state;
  const objects = job.objects.map((settings, index): SceneObject => {
    const { name, fit } = poser.rigs[index];
    const { worldFromObject, parts } = poser.poseIn(state, index);
    const source = settings.model ?? settings.shape ?? '';
    const given = isShorthand(job, index) ? undefined : settings.name;
    const label = modelField(job, index, 'label') ?? given ?? stemOf(source);
    const idPerInstance = modelField(job, index, 'idPerInstance') ?? false;
    return { name, label, source, isParticles: false, idPerInstance, fitted: Boolean(fit), worldFromObject, parts };
  });
  const systems = particles.map(({ name, index, parts }): SceneObject => {
    const { model, shape = 'sphere', label = name, idPerInstance = false } = job.particles[index];
    const source = model ?? shape;
    return { name, label, source, isParticles: true, idPerInstance, fitted: false, worldFromObject: IDENTITY, parts };
  });
  return [...objects, ...systems];
}
