// What stays the same about an object at every moment: which of its model's nodes it shows, and their names.
import { invalidAt } from '../../document/conform.js';
import { describeValue, listOr } from '../../document/describe-schema.js';
import type { Path } from '../../document/schema-node.js';
import { didYouMean, nearestFirst } from '../../document/suggest.js';
import type { Mat4 } from '../../math/matrix.js';
import type { Model } from '../../scene/model.js';

export interface Hierarchy {
  /** The nodes of one scene, each after its parent. */
  order: number[];
  /** By node, for the whole model; -1 for a root. */
  parents: Int32Array;
}

export interface Rig {
  /** Unique in the job. */
  name: string;
  /** Absent for a shape. */
  hierarchy?: Hierarchy;
  variant?: number;
  /** `normalize` applies before the object's own transform, and the metres of `onGround` after it. */
  fit?: { normalized: Mat4; lift: number };
  /** Unique in the job, by index of node, for those with a mesh or a light. */
  nodeNames?: Map<number, string>;
}

/** A hint for a name that is not among `names`. It lists the nearest of them. */
export function alternatives(name: string, names: readonly string[]): string {
  const known = nearestFirst(name, [...new Set(names)].filter(Boolean));
  const some = known.slice(0, 12).map(describeValue);
  if (known.length > some.length) some.push(`${known.length - some.length} others`);
  const guess = didYouMean(name, known);
  if (!guess) return known.length > 0 ? ` Choose ${listOr(some)}.` : '';
  return known.length > 1
    ? `${guess} The nearest names are ${known.slice(0, 5).map(describeValue).join(', ')}.`
    : guess;
}

/** The index of a scene, variant, clip or camera that a job chose by name or by index. */
export function choose(choice: string | number, names: readonly string[], kind: string, path: Path): number {
  const index = typeof choice === 'number' ? choice : names.indexOf(choice);
  if (index >= 0 && index < names.length) return index;
  // A flag or a query parameter cannot tell the name "2024" from the number.
  if (names.includes(String(choice))) return names.indexOf(String(choice));
  const count = names.length === 0 ? ' It has none.' : ` It has ${names.length}, counted from 0.`;
  const hint = (typeof choice === 'string' && alternatives(choice, names)) || count;
  throw invalidAt(path, `the model has no ${kind} ${describeValue(choice)}.${hint}`);
}

const hierarchies = new WeakMap<Model, Hierarchy[]>();

export function hierarchyOf(model: Model, scene: number): Hierarchy {
  const known = hierarchies.get(model) ?? [];
  hierarchies.set(model, known);
  if (known[scene]) return known[scene];
  const parents = new Int32Array(model.nodes.length).fill(-1);
  model.nodes.forEach(({ children }, node) => children.forEach((child) => (parents[child] = node)));
  const order = new Set<number>();
  const visit = (node: number): void => {
    order.add(node);
    model.nodes[node].children.forEach(visit);
  };
  model.scenes[scene]?.roots.forEach(visit);
  return (known[scene] = { order: [...order], parents });
}

/** Hands out names that nothing else has, numbering repeats as `name.001`. */
export class UniqueNames {
  private readonly repeats = new Map<string, number>();

  take(wanted: string): string {
    let name = wanted;
    while (this.repeats.has(name)) {
      const repeat = this.repeats.get(wanted)! + 1;
      this.repeats.set(wanted, repeat);
      name = `${wanted}.${String(repeat).padStart(3, '0')}`;
    }
    this.repeats.set(name, 0);
    return name;
  }
}

/** A model's nodes go by their own names, or by `owner/node` under a named owner. A lone mesh takes its owner's name. */
export function nameNodes(
  model: Model,
  { order }: Hierarchy,
  owner: string | undefined,
  names: UniqueNames,
): Map<number, string> {
  const hasMesh = (node: number): boolean => model.nodes[node].primitives.length > 0;
  const lone = order.filter(hasMesh).length === 1;
  const nameOf = (node: number): string => {
    if (owner !== undefined && lone && hasMesh(node)) return owner;
    const own = model.nodes[node].name || `node${node}`;
    return names.take(owner === undefined ? own : `${owner}/${own}`);
  };
  const shown = order.filter((node) => hasMesh(node) || model.nodes[node].light !== undefined);
  return new Map(shown.map((node) => [node, nameOf(node)]));
}

/** The names of an object's meshes, shown or not. */
export function meshNames({ name, nodeNames }: Rig, model: Model | undefined, isShape: boolean): string[] {
  if (!model) return isShape ? [name] : [];
  return [...nodeNames!].filter(([node]) => model.nodes[node].primitives.length > 0).map(([, own]) => own);
}
