// Finds the traits in a job, checks them against their definitions, and fills in their defaults.
import { conform, invalidAt } from '../../document/conform.js';
import { describeValue, listOr } from '../../document/describe-schema.js';
import type { Limits } from '../../document/limits.js';
import { alternativesOf, type Path } from '../../document/schema-node.js';
import type { TraitSettings } from '../../document/schema/animation.js';
import type { Job } from '../../document/schema/job.js';
import { respell } from '../../document/spelling.js';
import { Draft, valueAt } from '../animation/draft.js';
import { findObject, objectNames } from '../pose/find-object.js';
import { alternatives, type Rig } from '../pose/rig.js';
import { cameraPath, camerasOf, type State } from '../pose/state.js';
import { propsSchema } from './library.js';
import type { OwnerKind, TraitDefinition, TraitLibrary } from './trait-types.js';

export interface OwnerId {
  kind: OwnerKind;
  index: number;
  /** A node of the object's model. It can be looked at, but has no traits. */
  node?: number;
}

/** One entry of a `traits` list. */
export interface TraitBinding {
  owner: OwnerId;
  type: string;
  name: string;
  definition: TraitDefinition;
  /** The keys that lead from the root of the state to the entry. */
  keys: Path;
  propsVary?: boolean;
}

export interface TraitBindings {
  /** The state at rest, with every trait's defaults filled in. */
  rest: State;
  /** The scene's traits come first, then those of objects, lights and cameras. */
  bindings: TraitBinding[];
}

export function ownerPath(job: Job, { kind, index }: OwnerId): Path {
  if (kind === 'scene') return [];
  return kind === 'camera' ? cameraPath(job, index) : [`${kind}s`, index];
}

function conformProps(
  definition: TraitDefinition,
  props: object,
  kind: OwnerKind,
  place: Path,
  limits: Limits,
): object {
  if (definition.on && !definition.on.includes(kind)) {
    throw invalidAt(
      [...place, 'type'],
      `this trait is for ${listOr(definition.on.map((other) => `${other}s`))}, not for ${kind}s.`,
    );
  }
  const conformed = conform(propsSchema(definition), props, limits, place);
  const fault = definition.check?.(conformed as never);
  if (fault) throw invalidAt(place, fault);
  return conformed as object;
}

export function bindTraits(state: State, library: TraitLibrary, limits: Limits): TraitBindings {
  const { job } = state;
  const draft = new Draft(state);
  const bindings: TraitBinding[] = [];
  const owners: [OwnerKind, { traits?: TraitSettings[] }[]][] = [
    ['scene', [job]],
    ['object', job.objects],
    ['light', job.lights],
    ['camera', camerasOf(job)],
  ];
  for (const [kind, list] of owners) {
    for (const [index, { traits = [] }] of list.entries()) {
      for (const [i, { type: written, name, ...props }] of traits.entries()) {
        const type = library.has(written) ? written : respell({ enum: [...library.keys()] }, written);
        const place = [...ownerPath(job, { kind, index }), 'traits', i];
        const definition = library.get(type);
        if (!definition) {
          throw invalidAt(
            [...place, 'type'],
            `there is no trait ${describeValue(type)}.${alternatives(type, [...library.keys()])}`,
          );
        }
        draft.set(['job', ...place], { type, name, ...conformProps(definition, props, kind, place, limits) });
        bindings.push({ owner: { kind, index }, type, name: name ?? type, definition, keys: ['job', ...place] });
      }
    }
  }
  return { rest: draft.commit(), bindings };
}

/** An object, node, light or view by name, or the first camera. */
export function findOwner(state: State, rigs: readonly Rig[], name: string): OwnerId | undefined {
  const found = findObject(state, rigs, name);
  if (found) return { kind: 'object', index: found.object, node: found.node };
  const light = state.job.lights.findIndex((settings) => settings.name === name);
  if (light >= 0) return { kind: 'light', index: light };
  const view = camerasOf(state.job).findIndex(({ label }) => label === name);
  return view >= 0 || name === 'camera' ? { kind: 'camera', index: Math.max(view, 0) } : undefined;
}

/**
 * Checks the props that name something. The `x-kind` "entity" marks a prop that may name anything, and "object" one
 * that must name an object.
 */
export function checkEntityNames(rest: State, bindings: TraitBinding[], rigs: readonly Rig[]): void {
  const known = new Map<string, OwnerId | undefined>();
  for (const { definition, keys } of bindings) {
    for (const [prop, schema] of Object.entries(definition.props)) {
      const name = valueAt(rest, [...keys, prop]);
      const wanted = alternativesOf(schema).find((option) => option.type === 'string')?.['x-kind'];
      if (typeof name !== 'string' || (wanted !== 'entity' && wanted !== 'object')) continue;
      if (!known.has(name)) known.set(name, findOwner(rest, rigs, name));
      if (wanted === 'entity' ? known.get(name) : known.get(name)?.kind === 'object') continue;
      const others = wanted === 'entity' ? ['camera', ...rest.job.lights.flatMap((light) => light.name ?? [])] : [];
      const hint = alternatives(name, [...objectNames(rest), ...others]);
      throw invalidAt(
        [...keys.slice(1), prop],
        `${wanted === 'entity' ? 'nothing' : 'no object'} is named ${describeValue(name)}.${hint}`,
      );
    }
  }
}
