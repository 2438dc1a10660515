import { invalidAt } from '../../document/conform.js';
import { describeValue, listOr } from '../../document/describe-schema.js';
import type { Path } from '../../document/schema-node.js';
import type { CurveSettings, KeyValue } from '../../document/schema/animation.js';
import { numbersOf } from '../pose/attributes.js';
import type { Channel } from './action.js';
import { keyframeSampler, type Handle, type Keyframe } from './keyframes.js';
import { modified } from './modifiers.js';
import { accepts, isQuaternion, widened, widthOf, type Property } from './property.js';

const numbersIn = (value: KeyValue): number[] => (Array.isArray(value) ? value : numbersOf(value)!);

function readKeys({ keys, interpolation }: CurveSettings, { kind }: Property): Keyframe[] {
  const handle = (point?: [number, KeyValue]): Handle | undefined =>
    point && { time: point[0], value: numbersIn(point[1]) };
  return keys.map((written) => {
    const key: Exclude<typeof written, unknown[]> = Array.isArray(written)
      ? { time: written[0], value: written[1] }
      : written;
    return {
      time: key.time,
      value: numbersIn(key.value),
      // A flag switches at its keys, not halfway between them.
      interpolation: kind === 'flag' ? 'constant' : (key.interpolation ?? (key.handleOut ? 'bezier' : interpolation)),
      handleIn: handle(key.handleIn),
      handleOut: handle(key.handleOut),
    };
  });
}

/** Checks the keys against their property, and makes them all as wide as the widest. Returns that width. */
function conformKeys(keys: Keyframe[], property: Property, path: string, place: Path): number {
  const width = keys.reduce((widest, { value }) => Math.max(widest, value.length), 0) || widthOf(property) || 1;
  for (const [i, key] of keys.entries()) {
    if (i > 0 && key.time < keys[i - 1].time) throw invalidAt([...place, i], 'keys must be in order of time.');
    for (const point of [key, key.handleIn, key.handleOut].filter((given) => given !== undefined)) {
      const { length } = point.value;
      // How many morph targets a node has is not known until its model is loaded.
      if (property.widths.length > 0 && !accepts(property, length)) {
        const counts = property.component === undefined ? property.widths : [1];
        const needed = counts.join() === '1' ? 'one number' : `${listOr(counts.map(String))} numbers`;
        throw invalidAt([...place, i], `${describeValue(path)} takes ${needed}, but this key has ${length}.`);
      }
      if (length !== 1 && length !== width)
        throw invalidAt([...place, i], `this key has ${length} numbers, but another has ${width}.`);
      point.value = widened(point.value, width);
    }
    // q and -q are the same rotation. The one nearer to the previous key is taken, so that the curve turns the short
    // way.
    const turnsBack = i > 0 && key.value.reduce((sum, number, k) => sum + number * keys[i - 1].value[k], 0) < 0;
    if (!turnsBack || !isQuaternion(property, key.value)) continue;
    for (const point of [key, key.handleIn, key.handleOut])
      if (point) point.value = point.value.map((number) => -number);
  }
  return width;
}

/**
 * Builds a curve's channel. Throws `invalid-job` with a pointer under `place`, which is the curve's place in the job.
 */
export function curveChannel(
  curve: CurveSettings,
  property: Property,
  place: Path,
  frameAt: (time: number) => number,
): Channel {
  if (curve.keys.length === 0 && !curve.modifiers.some(({ type }) => type === 'generator')) {
    throw invalidAt([...place, 'keys'], 'a curve needs keys, or a generator among its "modifiers".');
  }
  const keys = readKeys(curve, property);
  const width = conformKeys(keys, property, curve.path, [...place, 'keys']);
  const [start, end] = [keys[0]?.time ?? 0, keys.at(-1)?.time ?? 0];
  const zero = widened([0], width);
  const keyed = keys.length > 0 ? keyframeSampler(keys, isQuaternion(property, zero)) : () => zero;
  const sample = curve.modifiers.reduce(
    (under, settings, i) => modified(under, settings, { start, end, width, frameAt }, [...place, 'modifiers', i]),
    keyed,
  );
  const endless = curve.modifiers.some(
    (settings) => settings.type === 'generator' || (settings.type === 'cycles' && settings.mode === 'offset'),
  );
  const shaped = curve.modifiers.flatMap((settings) =>
    settings.type === 'envelope' ? settings.points.map(([time]) => time) : [],
  );
  return { property, sample, end, endless, keyTimes: [...keys.map(({ time }) => time), ...shaped] };
}
