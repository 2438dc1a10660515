import type { Animator } from '../animation/animator.js';
import type { Draft } from '../animation/draft.js';
import type { Paths } from '../animation/paths.js';
import { STEP_RATE, type Staging, type Timeline } from '../animation/timeline.js';
import { pointerTo } from '../document/schema-node.js';
import { JobError } from '../problems.js';
import { Poser } from '../scene/poser.js';
import type { Rig } from '../scene/rig.js';
import type { State } from '../scene/state.js';
import { findOwner, type OwnerId, type Role } from './cast.js';
import { traitContext, type Surroundings } from './trait-context.js';
import type { Trait } from './trait-types.js';

/** Seconds. Every picture is simulated from time zero, so a later one would only run into the job's timeout. */
export const LONGEST_SIMULATION = 3600;

export interface SimulationSetup {
  animator: Animator;
  paths: Paths;
  roles: Role[];
  rigs: readonly Rig[];
  staging: Staging;
  simulates: boolean;
}

interface Actor {
  role: Role;
  trait: Trait;
  steps: boolean;
}

const keyOf = ({ kind, index }: OwnerId): string => `${kind} ${index}`;

function guarded<T>({ type, keys }: Role, hook: string, call: () => T): T {
  try {
    return call();
  } catch (error) {
    if (error instanceof JobError) throw error;
    const reason = error instanceof Error ? error.message : String(error);
    throw new JobError('trait-failed', `The trait "${type}" failed in ${hook}(): ${reason}`, pointerTo(keys.slice(1)));
  }
}

/** One run of a job's traits. It steps from time zero, and starts afresh when asked for an earlier step. */
export class Simulation implements Timeline, Surroundings {
  draft!: Draft<State>;
  readonly paths: Paths;
  readonly staging: Staging;
  readonly poser: Poser;
  /** By owner. Empty until the first time is asked for, and once closed. */
  private readonly actors = new Map<string, Actor[]>();
  private readonly found = new Map<string, OwnerId | undefined>();
  private stepsTaken = 0;
  /** What each trait does in the pass under way, and whose traits have not done it yet. */
  private pass?: { act(actor: Actor): void; waiting: Set<string> };
  private lastSnapshot?: State;
  private shown?: { time: number; state: State };

  constructor(private readonly setup: SimulationSetup) {
    this.paths = setup.paths;
    this.staging = setup.staging;
    this.poser = new Poser(setup.rigs);
  }

  at(time: number): State {
    if (this.shown?.time === time) return this.shown.state;
    if (this.setup.simulates && time > LONGEST_SIMULATION) {
      throw new JobError(
        'limit-exceeded',
        `Traits are simulated for ${LONGEST_SIMULATION} s at most, not for ${time} s.`,
      );
    }
    const steps = this.setup.simulates ? Math.max(0, Math.floor(time * STEP_RATE + 1e-6)) : 0;
    if (this.actors.size === 0 || steps < this.stepsTaken) this.restart();
    while (this.stepsTaken < steps) this.step(++this.stepsTaken / STEP_RATE);
    const sinceUpdate = Math.max(0, time - steps / STEP_RATE);
    this.run(time, this.actors.keys(), ({ role, trait }) =>
      guarded(role, 'render', () => trait.render?.({ time, sinceUpdate })),
    );
    this.shown = { time, state: this.draft.commit(this.shown?.state) };
    return this.shown.state;
  }

  close(): void {
    const actors = [...this.actors.values()].flat().reverse();
    try {
      for (const { role, trait } of actors) guarded(role, 'remove', () => trait.remove?.());
    } finally {
      this.actors.clear();
    }
  }

  find(name: string): OwnerId | undefined {
    if (!this.found.has(name)) this.found.set(name, findOwner(this.draft.tree, this.setup.rigs, name));
    return this.found.get(name);
  }

  settle(owner?: OwnerId): void {
    if (owner) return this.act(keyOf(owner));
    for (const key of this.pass?.waiting ?? []) if (key.startsWith('object')) this.act(key);
  }

  traitOf(owner: OwnerId, name: string): Trait | undefined {
    const actors = this.actors.get(keyOf(owner));
    return (actors?.find(({ role }) => role.name === name) ?? actors?.find(({ role }) => role.type === name))?.trait;
  }

  snapshot(): State {
    return (this.lastSnapshot = this.draft.commit(this.lastSnapshot));
  }

  private restart(): void {
    this.close();
    this.stepsTaken = 0;
    this.draft = this.setup.animator.at(0);
    for (const role of this.setup.roles) {
      const context = traitContext(role, this);
      const trait = guarded(role, 'create', () => role.definition.create(context)) ?? {};
      const steps =
        trait.update !== undefined && (role.definition.simulates?.(context.props, context.propsVary) ?? true);
      this.actors.set(keyOf(role.owner), [...(this.actors.get(keyOf(role.owner)) ?? []), { role, trait, steps }]);
      guarded(role, 'add', () => trait.add?.());
    }
    for (const { role, trait } of [...this.actors.values()].flat()) guarded(role, 'init', () => trait.init?.());
  }

  private step(time: number): void {
    const stepping = [...this.actors].filter(([key, actors]) => key === 'scene 0' || actors.some(({ steps }) => steps));
    this.run(
      time,
      stepping.map(([key]) => key),
      ({ role, trait, steps }) => {
        if (steps) guarded(role, 'update', () => trait.update!({ time, dt: 1 / STEP_RATE }));
        guarded(role, 'render', () => trait.render?.({ time, sinceUpdate: 0 }));
      },
    );
  }

  /** Works out the state at `time` for these owners, and for any other that one of them looks at. */
  private run(time: number, owners: Iterable<string>, act: (actor: Actor) => void): void {
    this.draft = this.setup.animator.at(time);
    this.pass = { act, waiting: new Set(this.actors.keys()) };
    try {
      for (const key of owners) this.act(key);
    } finally {
      this.pass = undefined;
    }
  }

  private act(key: string): void {
    if (!this.pass?.waiting.delete(key)) return;
    // A model's camera rides on its object.
    if (key.startsWith('camera')) this.settle();
    for (const actor of this.actors.get(key)!) this.pass.act(actor);
  }
}
