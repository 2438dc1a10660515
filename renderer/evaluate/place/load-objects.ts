import { invalidAt } from '../../document/conform.js';
import { describeValue } from '../../document/describe-schema.js';
import { checkLimit } from '../../document/limits.js';
import { pointerTo, type Path } from '../../document/schema-node.js';
import type { Job } from '../../document/schema/job.js';
import type { ReadOptions } from '../../import/load-model.js';
import type { LoadContext } from '../../load-context.js';
import type { Model } from '../../scene/model.js';
import { alternatives, choose, hierarchyOf, nameNodes, type Rig, type UniqueNames } from '../pose/rig.js';
import { isShorthand, modelField } from '../pose/state.js';

export interface LoadedObjects {
  rigs: Rig[];
  models: Record<number, Model>;
  /** The clip that plays on each model that has one, by index of object. */
  clips: Map<number, number>;
}

export async function loadModelFile(
  name: string,
  context: LoadContext,
  path: Path,
  options?: ReadOptions,
): Promise<Model> {
  const { loadModel } = await import('../../import/load-model.js');
  return loadModel(name, context, pointerTo(path), options);
}

const withoutLines = (model: Model): Model => ({
  ...model,
  nodes: model.nodes.map((node) => ({
    ...node,
    primitives: node.primitives.filter(({ geometry }) => geometry.topology !== 'lines'),
  })),
});

/** Refuses a `material` field that names neither a material of the job nor one of `model`. */
export function checkMaterialName(job: Job, name: string | undefined, model: Model | undefined, path: Path): void {
  if (name === undefined || Object.hasOwn(job.materials, name)) return;
  const names = [...Object.keys(job.materials), ...(model?.materials.map((material) => material.name) ?? [])];
  if (names.includes(name)) return;
  throw invalidAt(path, `there is no material ${describeValue(name)}.${alternatives(name, names)}`);
}

function checkNodeChanges(job: Job, object: number, model: Model): void {
  const changes = Object.entries(job.objects[object].nodes ?? {});
  const names = changes.length > 0 ? model.nodes.map((node) => node.name) : [];
  for (const [name, change] of changes) {
    const path = ['objects', object, 'nodes', name];
    if (!names.includes(name)) {
      throw invalidAt(path, `the model has no node ${describeValue(name)}.${alternatives(name, names)}`);
    }
    checkMaterialName(job, change.material, model, [...path, 'material']);
    const targets = Math.max(0, ...model.nodes[names.indexOf(name)].primitives.map(({ targets }) => targets.length));
    if ((change.weights?.length ?? 0) > targets) {
      throw invalidAt([...path, 'weights'], `the node has ${targets} morph targets.`);
    }
  }
}

/** The scene, variant or clip that an object takes: its own choice, or else the job's. */
function chosen(job: Job, object: number, kind: 'scene' | 'variant' | 'clip', model: Model): number | undefined {
  const own = job.objects[object][kind];
  const choice = own ?? (job.model === undefined || isShorthand(job, object) ? job[kind] : undefined);
  if (choice === undefined) return undefined;
  const names = kind === 'variant' ? model.variants : model[`${kind}s`].map(({ name }) => name);
  return choose(choice, names, kind, own === undefined ? [kind] : ['objects', object, kind]);
}

/** Loads the models of a job that is spelled out, and checks every name that refers into them. */
export async function loadObjects(job: Job, context: LoadContext, names: UniqueNames): Promise<LoadedObjects> {
  const loaded: LoadedObjects = { rigs: [], models: {}, clips: new Map() };
  const byFile = new Map<string, Model>();
  // Names that the job gave come first, so that none of them is ever numbered to make way for a model's.
  const given = job.objects.map(({ name }, i) =>
    name === undefined || isShorthand(job, i) ? undefined : names.take(name),
  );
  let lights = job.lights.length;
  for (const [i, { model: file, shape, material }] of job.objects.entries()) {
    const options = { upAxis: modelField(job, i, 'upAxis'), repair: modelField(job, i, 'repair') };
    const lines = modelField(job, i, 'lines') ?? true;
    const key = JSON.stringify([file, options, lines]);
    if (file !== undefined && !byFile.has(key)) {
      const path = isShorthand(job, i) ? ['model'] : ['objects', i, 'model'];
      const whole = await loadModelFile(file, context, path, options);
      byFile.set(key, lines ? whole : withoutLines(whole));
    }
    const model = byFile.get(key);
    checkMaterialName(job, material, model, ['objects', i, 'material']);
    if (!model) {
      loaded.rigs.push({ name: given[i] ?? names.take(`${shape ?? 'empty'}${i}`) });
      continue;
    }
    checkNodeChanges(job, i, model);
    const hierarchy = hierarchyOf(model, chosen(job, i, 'scene', model) ?? model.defaultScene);
    const nodeNames = nameNodes(model, hierarchy, given[i], names);
    loaded.rigs.push({ name: given[i] ?? file!, hierarchy, nodeNames, variant: chosen(job, i, 'variant', model) });
    loaded.models[i] = model;
    const clip = chosen(job, i, 'clip', model) ?? 0;
    if (model.clips.length > 0) loaded.clips.set(i, clip);
    if (model.lights.length > 0)
      lights += hierarchy.order.filter((node) => model.nodes[node].light !== undefined).length;
  }
  checkLimit(context.limits, 'lights', lights, "Number of lights, with the models' own", '/objects');
  return loaded;
}
