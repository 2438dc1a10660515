// Checks of the names that can only be settled once the models are loaded.
import { invalidAt } from '../../document/conform.js';
import { describeValue } from '../../document/describe-schema.js';
import { didYouMean } from '../../document/suggest.js';
import type { Warn } from '../../problems.js';
import type { Model } from '../../scene/model.js';
import { findObject, objectNames } from '../pose/find-object.js';
import { alternatives, type Rig } from '../pose/rig.js';
import type { State } from '../pose/state.js';
import { checkMaterialName } from './load-objects.js';
import type { ParticlePlacer } from './place-particles.js';

export function checkLayers(state: State, rigs: readonly Rig[], particles: ParticlePlacer[]): void {
  const { job } = state;
  if (!job.layers) return;
  const models = [...new Set(Object.values(state.models))];
  const names = new Set([
    ...objectNames(state),
    ...rigs.flatMap(({ name, nodeNames }) => (nodeNames ? [...nodeNames.values()] : name)),
    ...models.flatMap(({ lights }) => lights.map(({ name }) => name)),
    ...particles.flatMap(({ system, model }) => [system.name, ...(model?.nodes.map(({ name }) => name) ?? [])]),
    ...[...job.lights, ...job.probes, ...job.volumes].flatMap(({ name }) => name ?? []),
  ]);
  for (const [i, layer] of job.layers.entries()) {
    checkMaterialName(job, layer.material, undefined, ['layers', i, 'material']);
    const at = layer.hide.findIndex((name) => !names.has(name) && !findObject(state, rigs, name));
    if (at < 0) continue;
    const name = layer.hide[at];
    throw invalidAt(
      ['layers', i, 'hide', at],
      `nothing is named ${describeValue(name)}.${alternatives(name, [...names])}`,
    );
  }
}

/** An entry of `materials` that nothing wears was probably meant for a model's material, and misspelt. */
export function warnOfUnusedMaterials({ job }: State, models: Model[], warn: Warn): void {
  if (models.length === 0) return;
  const own = [...new Set(models)].flatMap(({ materials }) => materials.map(({ name }) => name));
  const wearers = [
    ...job.objects,
    ...job.particles,
    ...(job.layers ?? []),
    ...job.objects.flatMap(({ nodes }) => Object.values(nodes ?? {})),
  ];
  const used = new Set([...own, ...wearers.map(({ material }) => material)]);
  for (const name of Object.keys(job.materials).filter((key) => !used.has(key))) {
    const message = `The material ${describeValue(name)} has no effect: nothing names it, and no model has one of that name.`;
    warn('unused-material', message + didYouMean(name, own));
  }
}
