// Finds the action that each strip names, and binds it to the strip's target.
import { invalidAt } from '../../document/conform.js';
import { describeValue } from '../../document/describe-schema.js';
import type { Path } from '../../document/schema-node.js';
import type { Animation, CurveSettings, StripSettings } from '../../document/schema/animation.js';
import { alternatives, choose } from '../pose/rig.js';
import type { State } from '../pose/state.js';
import { actionOf, type Action, type Channel } from './action.js';
import type { ClipLibrary } from './clips.js';
import { splitPath } from './path-syntax.js';
import type { Paths } from './paths.js';
import type { Strip, Track } from './tracks.js';

export interface StripScope {
  rest: State;
  paths: Paths;
  /** This is absent until the models are loaded. Until then a clip's name is not checked. */
  clips?: ClipLibrary;
  channelOf(curve: CurveSettings, place: Path): Channel;
}

/** The objects with models that a strip may mean. */
function candidates(target: string | undefined, { rest, paths }: StripScope, place: Path): number[] {
  const { objects } = rest.job;
  if (target === undefined) return [...objects.keys()].filter((object) => objects[object].model !== undefined);
  const [, root, object, more] = paths.keysOf(splitPath(target) ?? []) ?? [];
  if (root === undefined) {
    const names = objects.flatMap(({ name }) => (name === undefined ? [] : `objects.${name}`));
    throw invalidAt(
      [...place, 'target'],
      `${describeValue(target)} is no path to anything.${alternatives(target, names)}`,
    );
  }
  return root === 'objects' && more === undefined && objects[object as number]?.model !== undefined
    ? [object as number]
    : [];
}

function actionFor({ action, target }: StripSettings, { actions }: Animation, scope: StripScope, place: Path): Action {
  const objects = candidates(target, scope, place);
  if (Object.hasOwn(actions, action)) {
    const onTarget = ({ path }: CurveSettings): string =>
      target === undefined ? path : `${target}${path.startsWith('[') ? '' : '.'}${path}`;
    const channels = actions[action].curves.map((curve, i) =>
      scope.channelOf({ ...curve, path: onTarget(curve) }, ['animation', 'actions', action, 'curves', i]),
    );
    return actionOf(channels);
  }
  if (objects.length > 0 && !scope.clips) return actionOf([]);
  const namesOf = (object: number): string[] => scope.rest.models[object].clips.map(({ name }) => name);
  const object = objects.find((at) =>
    typeof action === 'number' ? action < namesOf(at).length : namesOf(at).includes(action),
  );
  if (object === undefined) {
    const hint = alternatives(String(action), [...Object.keys(actions), ...objects.flatMap(namesOf)]);
    throw invalidAt([...place, 'action'], `there is no action or clip ${describeValue(action)}.${hint}`);
  }
  return scope.clips!.action(scope.rest.models[object], choose(action, namesOf(object), 'clip', place), object);
}

export function compileTracks(animation: Animation, scope: StripScope): Track[] {
  return animation.tracks.map(({ strips }, track) => {
    const bound = strips.map((settings, i): Strip => {
      const place = ['animation', 'tracks', track, 'strips', i];
      if (settings.speed === 0) throw invalidAt([...place, 'speed'], 'a strip cannot play at a speed of 0.');
      return { ...settings, action: actionFor(settings, animation, scope, place) };
    });
    return bound.sort((a, b) => a.offset - b.offset);
  });
}
