import type { MeshNode } from '../scene/nodes.js';

export interface ObjectIds {
  /** Indexed as `PixelCenters.nodes` is, so the first entry is the background's 0. */
  ofNode: Uint32Array;
  names: Record<number, string>;
  count: number;
}

/** Numbers the distinct `objectNames` from 1. They include what is hidden, so ids hold across layers and frames. */
export function numberObjects(objectNames: readonly string[], nodes: readonly Pick<MeshNode, 'name'>[]): ObjectIds {
  const ids = new Map<string, number>();
  const names: ObjectIds['names'] = {};
  const idOf = (name: string): number => {
    if (!ids.has(name)) names[ids.set(name, ids.size + 1).size] = name;
    return ids.get(name)!;
  };
  objectNames.forEach(idOf);
  const ofNode = Uint32Array.from([0, ...nodes.map(({ name }) => idOf(name))]);
  return { ofNode, names, count: ids.size };
}
