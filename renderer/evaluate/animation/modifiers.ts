import { invalidAt } from '../../document/conform.js';
import { pointerTo, type Path } from '../../document/schema-node.js';
import type { ModifierSettings } from '../../document/schema/animation.js';
import { compileFormula } from '../../expressions/formula.js';
import { typeOfWidth, type ValueType } from '../../expressions/types.js';
import { clamp } from '../../math/vector.js';
import { keyframeSampler, type Keyframe, type Sampler } from './keyframes.js';
import { widened } from './property.js';

type Settings<T> = Extract<ModifierSettings, { type: T }>;

export interface ModifiedCurve {
  /** The times of the first and the last key. */
  start: number;
  end: number;
  width: number;
  frameAt(time: number): number;
}

/** Splits a count of cycles into whole ones and a fraction. A count that is whole but for rounding counts as whole. */
export function splitCycles(cycles: number, last = Infinity): { whole: number; share: number } {
  const whole = Math.min(Math.floor(cycles + 1e-9), Math.ceil(last) - 1);
  return { whole, share: clamp(cycles - whole, 0, 1) };
}

function cycles(
  under: Sampler,
  { mode, count }: Settings<'cycles'>,
  { start, end }: ModifiedCurve,
  place: Path,
): Sampler {
  if (!(end > start)) throw invalidAt(place, '"cycles" needs keys at two different times.');
  const [first, last] = [under(start), under(end)];
  return (time) => {
    const passed = (time - start) / (end - start);
    const { whole, share } = splitCycles(count === undefined ? passed : clamp(passed, 0, count), count);
    const value = under(start + (end - start) * (mode === 'mirror' && whole % 2 !== 0 ? 1 - share : share));
    return mode === 'offset' ? value.map((number, i) => number + whole * (last[i] - first[i])) : value;
  };
}

function envelope(under: Sampler, { from, points }: Settings<'envelope'>, place: Path): Sampler {
  if (from[0] === from[1]) throw invalidAt([...place, 'from'], 'the two values must differ.');
  const early = points.findIndex(([time], i) => i > 0 && time < points[i - 1][0]);
  if (early >= 0) throw invalidAt([...place, 'points', early], 'points must be in order of time.');
  const limits = keyframeSampler(
    points.map(([time, ...value]): Keyframe => ({ time, value, interpolation: 'linear' })),
    false,
  );
  return (time) => {
    const [low, high] = limits(time);
    return under(time).map((value) => low + ((high - low) * (value - from[0])) / (from[1] - from[0]));
  };
}

function generated(
  { coefficients, expression }: Settings<'generator'>,
  curve: ModifiedCurve,
  place: Path,
): (time: number, value: number[]) => number[] {
  if ((coefficients === undefined) === (expression === undefined)) {
    throw invalidAt(place, 'a generator takes either "coefficients" or "expression".');
  }
  if (coefficients) return (time) => [coefficients.reduceRight((sum, coefficient) => sum * time + coefficient, 0)];
  if (curve.width > 4) throw invalidAt([...place, 'expression'], 'an expression gives at most four numbers.');
  const types = new Map<string, ValueType>([
    ['time', 'float'],
    ['frame', 'float'],
    ['value', typeOfWidth(curve.width)],
  ]);
  const formula = compileFormula(expression!, {
    pointer: pointerTo([...place, 'expression']),
    result: types.get('value'),
    typeOf: (path) => (path.length === 1 ? types.get(path[0]) : undefined),
    names: (parent) => (parent.length === 0 ? types.keys() : []),
  });
  return (time, value) =>
    formula.evaluate(([name]) => (name === 'value' ? value : name === 'time' ? time : curve.frameAt(time)));
}

/** Applies one modifier. `under` is the curve with the earlier modifiers applied. */
export function modified(under: Sampler, settings: ModifierSettings, curve: ModifiedCurve, place: Path): Sampler {
  if (settings.type === 'cycles') return cycles(under, settings, curve, place);
  if (settings.type === 'envelope') return envelope(under, settings, place);
  const generate = generated(settings, curve, place);
  return (time) => {
    const value = under(time);
    const made = widened(generate(time, value), curve.width);
    return settings.blend === 'add' ? made.map((number, i) => number + value[i]) : made;
  };
}
