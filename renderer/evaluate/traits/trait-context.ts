import { quaternionOf } from '../../math/transform.js';
import type { Vec3, Vec4 } from '../../math/vector.js';
import { valueAt, type Draft } from '../animation/draft.js';
import type { Paths } from '../animation/paths.js';
import { accepts, read, write, type Property } from '../animation/property.js';
import type { FramedScene } from '../animation/timeline.js';
import { isUnder, type Part, type Poser } from '../pose/poser.js';
import type { Placement, State } from '../pose/state.js';
import { asSeenBy, pivotOf, place, placementOf } from './placements.js';
import { raycast } from './raycast.js';
import { ownerPath, type OwnerId, type TraitBinding } from './trait-bindings.js';
import type { Entity, Trait, TraitContext } from './trait-types.js';

/** What a run of the simulation provides to its traits. */
export interface Surroundings {
  /** The state being worked out. */
  readonly draft: Draft<State>;
  readonly paths: Paths;
  readonly framed: FramedScene;
  readonly poser: Poser;
  find(name: string): OwnerId | undefined;
  /**
   * Runs one owner's traits for this state, or those of all objects if none is given. Traits that have begun are
   * skipped.
   */
  settle(owner?: OwnerId): void;
  traitOf(owner: OwnerId, name: string): Trait | undefined;
  /** The state so far, which will not change. */
  snapshot(): State;
}

function checked<T extends number[]>(value: T, lengths: number[], what: string): T {
  if (Array.isArray(value) && lengths.includes(value.length) && value.every(Number.isFinite)) return [...value] as T;
  throw new Error(`${what} must be ${lengths.join(' or ')} finite numbers`);
}

function entityOf(owner: OwnerId, around: Surroundings): Entity {
  const now = (): Placement => placementOf(around.draft.tree, owner, around.framed, around.poser.rigs);
  const move = (change: Partial<Placement>): void => place(around.draft, owner, { ...now(), ...change }, around.framed);
  const { job } = around.draft.tree;
  return {
    kind: owner.kind,
    path: ownerPath(job, owner).join('.'),
    name: valueAt(job, [...ownerPath(job, owner), owner.kind === 'camera' ? 'label' : 'name']) as string | undefined,
    // These return copies, so that a trait that changes a value in place cannot change the job.
    get position(): Vec3 {
      return [...now().position];
    },
    set position(value: Vec3) {
      move({ position: checked(value, [3], 'a position') });
    },
    get rotation(): Vec4 {
      return [...now().rotation];
    },
    set rotation(value: Vec3 | Vec4) {
      move({ rotation: quaternionOf(checked(value, [3, 4], 'a rotation')) });
    },
    get pivot(): Vec3 {
      return [...pivotOf(around.draft.tree, owner, around.framed)];
    },
    trait: (name) => around.traitOf(owner, name),
  };
}

function* visibleParts(viewer: OwnerId, only: OwnerId | undefined, around: Surroundings): Generator<Part> {
  around.settle(only);
  const { job, models, placed } = around.snapshot();
  for (const object of only ? [only.index] : job.objects.keys()) {
    if (!only && (!job.objects[object].visible || (viewer.kind === 'object' && viewer.index === object))) continue;
    const { parts } = around.poser.pose(
      object,
      job.objects[object],
      models[object],
      viewer.kind === 'object' ? undefined : placed.scene,
    );
    yield* parts.filter(({ visible, node }) => (only ? only.node === undefined || isUnder(node, only.node) : visible));
  }
}

export function traitContext(
  { owner, keys, propsVary = false }: TraitBinding,
  around: Surroundings,
): TraitContext<never> {
  const properties = new Map<string, Property>();
  const propertyAt = (path: string): Property => {
    if (!properties.has(path)) properties.set(path, around.paths.resolve(path, keys.slice(1)));
    return properties.get(path)!;
  };
  return {
    get props(): never {
      return around.draft.get(keys) as never;
    },
    propsVary,
    self: entityOf(owner, around),
    find(name) {
      const found = around.find(name);
      if (!found) return undefined;
      around.settle(found);
      const { tree } = around.draft;
      const { position, rotation } = asSeenBy(
        owner,
        found,
        placementOf(tree, found, around.framed, around.poser.rigs),
        tree,
      );
      return { position: [...position], rotation: [...rotation], trait: (wanted) => around.traitOf(found, wanted) };
    },
    get(path) {
      const value = read(propertyAt(path), around.draft.tree);
      return value?.length === 1 ? value[0] : value?.slice();
    },
    set(path, value) {
      const numbers = [value].flat().map(Number);
      if (!accepts(propertyAt(path), numbers.length))
        throw new Error(`${path} cannot be set to ${numbers.length} numbers`);
      write(propertyAt(path), around.draft, numbers);
    },
    raycast(origin, direction, { reach = Infinity, only } = {}) {
      const surface = only === undefined ? undefined : around.find(only);
      if (only !== undefined && surface?.kind !== 'object') throw new Error(`no object is named "${only}"`);
      return raycast(visibleParts(owner, surface, around), { origin, direction }, reach);
    },
  };
}
