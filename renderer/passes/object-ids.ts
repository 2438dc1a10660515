export interface ObjectIds {
  /** Indexed as `PixelCenters.nodes` is, so the first entry is the background's 0. */
  ofNode: Uint32Array;
  names: Record<number, string>;
  count: number;
}

/** Numbers the distinct names from 1, in the scene's order, which is the same for every view. */
export function numberObjects(nodeNames: readonly string[]): ObjectIds {
  const ids = new Map<string, number>();
  const names: ObjectIds['names'] = {};
  const ofNode = new Uint32Array(nodeNames.length + 1);
  nodeNames.forEach((name, node) => {
    if (!ids.has(name)) names[ids.set(name, ids.size + 1).size] = name;
    ofNode[node + 1] = ids.get(name)!;
  });
  return { ofNode, names, count: ids.size };
}
