import type { StripSettings } from '../../document/schema/animation.js';
import { invertQuaternion, multiplyQuaternions } from '../../math/transform.js';
import { clamp, type Vec4 } from '../../math/vector.js';
import type { State } from '../pose/state.js';
import type { Action, Channel } from './action.js';
import type { Draft } from './draft.js';
import { splitCycles } from './modifiers.js';
import { blend, isQuaternion } from './property.js';

/** An action, placed in time. */
export interface Strip extends Omit<StripSettings, 'action' | 'target'> {
  action: Action;
}

/** Strips in order of their offsets. Only the one that began most recently plays. */
export type Track = Strip[];

const repeatsOf = ({ repeat }: Strip): number => (repeat === 'forever' ? Infinity : repeat);

/** A strip's length in seconds. An action with no length of its own, such as a generator, never ends. */
export const lengthOf = (strip: Strip): number =>
  strip.action.duration > 0 ? (strip.action.duration * repeatsOf(strip)) / Math.abs(strip.speed) : Infinity;

/** The time within the action, `elapsed` seconds into the strip. */
function actionTime(strip: Strip, elapsed: number): number {
  const { duration } = strip.action;
  if (duration === 0) return elapsed * strip.speed;
  const repeats = repeatsOf(strip);
  const { share } = splitCycles(Math.min((elapsed * Math.abs(strip.speed)) / duration, repeats), repeats);
  return duration * (strip.speed < 0 ? 1 - share : share);
}

function weightOf(strip: Strip, elapsed: number): number {
  const left = lengthOf(strip) - elapsed;
  if (left < -1e-9 && !strip.hold) return 0;
  const fade = (seconds: number, over: number): number => (over > 0 ? clamp(seconds / over, 0, 1) : 1);
  return strip.influence * Math.min(fade(elapsed, strip.fadeIn), fade(left, strip.fadeOut));
}

function changeFromRest({ property, rest }: Channel, value: number[]): number[] {
  if (!rest) return value;
  if (isQuaternion(property, value)) return multiplyQuaternions(invertQuaternion(rest as Vec4), value as Vec4);
  return value.map((number, i) => number - rest[i]);
}

export function playTrack(track: Track, draft: Draft<State>, time: number): void {
  const strip = track.findLast(({ offset }) => offset <= time + 1e-9);
  if (!strip) return;
  const elapsed = Math.max(0, time - strip.offset);
  const weight = weightOf(strip, elapsed);
  if (weight === 0) return;
  const at = actionTime(strip, elapsed);
  for (const channel of strip.action.channels) {
    const value = channel.sample(at);
    blend(channel.property, draft, strip.blend === 'add' ? changeFromRest(channel, value) : value, strip.blend, weight);
  }
}
