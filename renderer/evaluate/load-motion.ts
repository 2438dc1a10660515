import type { Limits } from '../document/limits.js';
import type { Path } from '../document/schema-node.js';
import type { Job } from '../document/schema/job.js';
import type { LoadContext } from '../load-context.js';
import type { Model } from '../scene/model.js';
import { OPEN_SPAN } from './animation/action.js';
import { Animator } from './animation/animator.js';
import { ClipLibrary, readyForClips } from './animation/clips.js';
import { valueAt } from './animation/draft.js';
import { hasTimeline } from './animation/moments.js';
import { Paths } from './animation/paths.js';
import type { Property } from './animation/property.js';
import { sampleTimes } from './animation/sample-times.js';
import type { Motion, Timeline } from './animation/timeline.js';
import type { Rig } from './pose/rig.js';
import { cameraPath, spelledOut, type State } from './pose/state.js';
import { BUNDLED_TRAITS } from './traits/bundled/index.js';
import { loadTraits } from './traits/library.js';
import { Simulation } from './traits/simulation.js';
import { bindTraits, checkEntityNames, type TraitBindings, type TraitBinding } from './traits/trait-bindings.js';

/** Framing does not step a simulation further than this, however slow its other movements are. */
const LONGEST_FRAMED_SECONDS = 60;

const isUnder = (path: Path, keys: Path): boolean => path.every((key, i) => keys[i] === key);

/** Refuses bad paths, keys, expressions, cycles and traits, as far as can be told without the job's files. */
export async function checkMotion(parsed: Job, limits: Limits, traitsFolder?: string): Promise<void> {
  const library = await loadTraits(traitsFolder);
  const { rest, bindings } = bindTraits(
    { job: spelledOut(parsed), models: {}, placed: { lights: {}, cameras: {} } },
    library,
    limits,
  );
  if (rest.job.objects.every(({ model }) => model === undefined)) checkEntityNames(rest, bindings, []);
  new Animator(rest, new Paths(rest, library));
}

function withClipsReady(state: State): State {
  const ready = new Map<Model, Model>();
  for (const model of new Set(Object.values(state.models))) ready.set(model, readyForClips(model));
  return {
    ...state,
    models: Object.fromEntries(Object.entries(state.models).map(([key, model]) => [key, ready.get(model)!])),
  };
}

function keyedTimeline(animator: Animator, start: State): Timeline {
  let last = { time: 0, state: start };
  return {
    at(time: number): State {
      if (time !== last.time) last = { time, state: animator.at(time).commit(last.state) };
      return last.state;
    },
    close() {},
  };
}

function sweepOf(
  camera: Path,
  properties: Property[],
  { rest, bindings }: TraitBindings,
): ReturnType<Motion['sweepOf']> {
  const changes = (field: string): boolean => properties.some(({ keys }) => isUnder([...camera, field], keys));
  const orbits = bindings.filter(({ keys, type }) => type === 'orbit' && isUnder(camera, keys));
  const axes = orbits.map(({ keys }) => valueAt(rest, [...keys, 'axis']) as number[]);
  if (changes('elevation') || changes('rotation') || axes.some(([x, , z]) => x !== 0 || z !== 0)) return 'any';
  return changes('azimuth') || orbits.length > 0 ? 'azimuth' : 'none';
}

/** @param playing The clip that each object plays once the job has a time. */
export async function loadMotion(
  loaded: State,
  rigs: Rig[],
  playing: Map<number, number>,
  context: LoadContext,
  traitsFolder?: string,
): Promise<Motion> {
  const library = await loadTraits(traitsFolder);
  const traits = bindTraits(withClipsReady(loaded), library, context.limits);
  const { rest, bindings } = traits;
  checkEntityNames(rest, bindings, rigs);
  const paths = new Paths(rest, library);
  const clips = new ClipLibrary(context.warn);
  const animator = new Animator(rest, paths, { clips, playing: hasTimeline(rest.job) ? playing : new Map() });
  const { properties } = animator;
  const start = animator.at(0).commit(rest);

  const varying = new Set(
    properties.filter(({ keys }) => keys.includes('traits')).map(({ keys }) => keys.slice(0, -1).join()),
  );
  for (const binding of bindings) binding.propsVary = varying.has(binding.keys.join());
  const propsOf = ({ keys }: TraitBinding): never => valueAt(start, keys) as never;
  const simulates = bindings.some(
    (binding) => binding.definition.simulates?.(propsOf(binding), !!binding.propsVary) ?? true,
  );
  // A trait of the operator's can set any property, so it may move anything.
  const movers = bindings.filter(
    ({ owner, type }) => owner.kind === 'object' || owner.kind === 'scene' || !BUNDLED_TRAITS.has(type),
  );
  const movesAll = movers.some(({ owner, type }) => owner.kind === 'scene' || !BUNDLED_TRAITS.has(type));
  const moved = new Set<unknown>(movers.map(({ owner }) => owner.index));
  for (const { keys } of properties)
    moved.add(keys[0] === 'models' ? keys[1] : keys[1] === 'objects' ? keys[2] : undefined);
  const { spans, keyTimes } = animator.extent();
  const allSpans = [...spans, ...movers.map((binding) => binding.definition.span?.(propsOf(binding)) ?? OPEN_SPAN)];

  return {
    start,
    varies: properties.length + bindings.length > 0,
    simulates,
    landmarks: sampleTimes(
      allSpans.map((span) => (simulates ? Math.min(span, LONGEST_FRAMED_SECONDS) : span)),
      keyTimes,
    ),
    sweepOf: (view) => sweepOf(['job', ...cameraPath(rest.job, view)], properties, traits),
    movesObject: (object) => movesAll || moved.has(object),
    play: (framed) =>
      bindings.length > 0
        ? new Simulation({ animator, paths, bindings, rigs, framed, simulates })
        : keyedTimeline(animator, start),
  };
}
