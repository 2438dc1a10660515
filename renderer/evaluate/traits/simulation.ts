// Traits run on a fixed time step, independent of the frame rate, so every worker reaches the same state. Reaching a
// time costs one step for each 1/120 s before it, unless no trait keeps state.
import { pointerTo } from '../../document/schema-node.js';
import { JobError } from '../../problems.js';
import type { Animator } from '../animation/animator.js';
import type { Draft } from '../animation/draft.js';
import type { Paths } from '../animation/paths.js';
import { STEP_RATE, type FramedScene, type Timeline } from '../animation/timeline.js';
import { Poser } from '../pose/poser.js';
import type { Rig } from '../pose/rig.js';
import type { State } from '../pose/state.js';
import { findOwner, type OwnerId, type TraitBinding } from './trait-bindings.js';
import { traitContext, type Surroundings } from './trait-context.js';
import type { Trait } from './trait-types.js';

/** The latest time that can be simulated, in seconds. Simulation starts at zero, so a later one would only time out. */
export const LONGEST_SIMULATION = 3600;

export interface SimulationSetup {
  animator: Animator;
  paths: Paths;
  bindings: TraitBinding[];
  rigs: readonly Rig[];
  framed: FramedScene;
  simulates: boolean;
}

interface TraitInstance {
  binding: TraitBinding;
  trait: Trait;
  steps: boolean;
}

const keyOf = ({ kind, index }: OwnerId): string => `${kind} ${index}`;

function guarded<T>({ type, keys }: TraitBinding, hook: string, call: () => T): T {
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
  readonly framed: FramedScene;
  readonly poser: Poser;
  /** The traits of each owner. It is empty before the first time is asked for, and after closing. */
  private readonly instances = new Map<string, TraitInstance[]>();
  private readonly found = new Map<string, OwnerId | undefined>();
  private stepsTaken = 0;
  /** The pass that is under way: what it does with each trait, and which owners it has not reached yet. */
  private pass?: { act(instance: TraitInstance): void; waiting: Set<string> };
  private lastSnapshot?: State;
  private shown?: { time: number; state: State };

  constructor(private readonly setup: SimulationSetup) {
    this.paths = setup.paths;
    this.framed = setup.framed;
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
    if (this.instances.size === 0 || steps < this.stepsTaken) this.restart();
    while (this.stepsTaken < steps) this.step(++this.stepsTaken / STEP_RATE);
    const sinceUpdate = Math.max(0, time - steps / STEP_RATE);
    this.run(time, this.instances.keys(), ({ binding, trait }) =>
      guarded(binding, 'render', () => trait.render?.({ time, sinceUpdate })),
    );
    this.shown = { time, state: this.draft.commit(this.shown?.state) };
    return this.shown.state;
  }

  close(): void {
    const instances = [...this.instances.values()].flat().reverse();
    try {
      for (const { binding, trait } of instances) guarded(binding, 'remove', () => trait.remove?.());
    } finally {
      this.instances.clear();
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
    const instances = this.instances.get(keyOf(owner));
    return (
      instances?.find(({ binding }) => binding.name === name) ?? instances?.find(({ binding }) => binding.type === name)
    )?.trait;
  }

  snapshot(): State {
    return (this.lastSnapshot = this.draft.commit(this.lastSnapshot));
  }

  private restart(): void {
    this.close();
    this.stepsTaken = 0;
    this.draft = this.setup.animator.at(0);
    for (const binding of this.setup.bindings) {
      const context = traitContext(binding, this);
      const trait = guarded(binding, 'create', () => binding.definition.create(context)) ?? {};
      const steps =
        trait.update !== undefined && (binding.definition.simulates?.(context.props, context.propsVary) ?? true);
      this.instances.set(keyOf(binding.owner), [
        ...(this.instances.get(keyOf(binding.owner)) ?? []),
        { binding, trait, steps },
      ]);
      guarded(binding, 'add', () => trait.add?.());
    }
    for (const { binding, trait } of [...this.instances.values()].flat())
      guarded(binding, 'init', () => trait.init?.());
  }

  private step(time: number): void {
    const stepping = [...this.instances].filter(
      ([key, instances]) => key === 'scene 0' || instances.some(({ steps }) => steps),
    );
    this.run(
      time,
      stepping.map(([key]) => key),
      ({ binding, trait, steps }) => {
        if (steps) guarded(binding, 'update', () => trait.update!({ time, dt: 1 / STEP_RATE }));
        guarded(binding, 'render', () => trait.render?.({ time, sinceUpdate: 0 }));
      },
    );
  }

  /** Works out the state at `time` for these owners, and for any other that one of them looks at. */
  private run(time: number, owners: Iterable<string>, act: (instance: TraitInstance) => void): void {
    this.draft = this.setup.animator.at(time);
    this.pass = { act, waiting: new Set(this.instances.keys()) };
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
    for (const instance of this.instances.get(key)!) this.pass.act(instance);
  }
}
