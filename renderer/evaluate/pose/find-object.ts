import type { Rig } from './rig.js';
import type { State } from './state.js';

export interface FoundObject {
  object: number;
  node?: number;
}

/** An object by name, or else a node of a model by `node` or `object/node`. */
export function findObject({ job, models }: State, rigs: readonly Rig[], name: string): FoundObject | undefined {
  const object = job.objects.findIndex((settings) => settings.name === name);
  if (object >= 0) return { object };
  for (const [key, { nodes }] of Object.entries(models)) {
    const owner = job.objects[Number(key)].name;
    const isIt = (node: number): boolean => name === nodes[node].name || name === `${owner}/${nodes[node].name}`;
    const node = rigs[Number(key)].hierarchy!.order.find(isIt);
    if (node !== undefined) return { object: Number(key), node };
  }
  return undefined;
}

/** Every name that `findObject` knows, in its shortest form. */
export function objectNames({ job, models }: State): string[] {
  const nodes = [...new Set(Object.values(models))].flatMap((model) => model.nodes.map(({ name }) => name));
  return [...job.objects.flatMap(({ name }) => name ?? []), ...nodes];
}
