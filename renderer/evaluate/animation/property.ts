import type { Path } from '../../document/schema-node.js';
import { eulerOf, multiplyQuaternions, quaternionOf, slerp } from '../../math/transform.js';
import { clamp, type Vec4 } from '../../math/vector.js';
import { numbersOf } from '../pose/attributes.js';
import type { State } from '../pose/state.js';
import { valueAt, type Draft } from './draft.js';

/** A number, flag, vector or colour in the state, or one component of one. Its values travel as lists of numbers. */
export interface Property {
  /** The keys that lead from the root of the `State` to the whole value. */
  keys: Path;
  component?: number;
  /**
   * A rotation is three angles or a quaternion. A flag is true from 0.5 up. A list stays a list even with one entry.
   */
  kind: 'numbers' | 'list' | 'rotation' | 'flag';
  /** How many numbers the whole value may be, the usual count first. */
  widths: number[];
  /** Whether one number may stand for all components. */
  splats?: boolean;
  minimum?: number;
  maximum?: number;
  /** The value to use while the state has none. */
  fallback?: number[];
}

export const widthOf = ({ component, widths }: Property): number => (component === undefined ? widths[0] : 1);

export const accepts = (property: Property, width: number): boolean =>
  property.component === undefined
    ? property.widths.includes(width) || (width === 1 && !!property.splats)
    : width === 1;

export const isQuaternion = ({ kind }: Property, value: readonly number[]): boolean =>
  kind === 'rotation' && value.length === 4;

export function widened(value: readonly number[], width: number): number[] {
  return Array.from({ length: width }, (_, i) => (value.length === 1 ? value[0] : (value[i] ?? 0)));
}

function whole({ keys, fallback }: Property, state: State): number[] | undefined {
  const value = valueAt(state, keys);
  return Array.isArray(value) ? (value as number[]) : (numbersOf(value) ?? fallback);
}

/** Converts a value to the property's usual width, which for a rotation is three angles. */
function usual({ kind, widths }: Property, value: number[]): number[] {
  if (kind === 'rotation') return eulerOf(value);
  return value.length < widths[0] ? widened(value, widths[0]) : value;
}

/** The property's value, or undefined if the job leaves it open, as it does the position of a framed camera. */
export function read(property: Property, state: State): number[] | undefined {
  const value = whole(property, state);
  if (!value) return undefined;
  return property.component === undefined ? usual(property, value) : [usual(property, value)[property.component]];
}

export function write(property: Property, draft: Draft<State>, given: readonly number[]): void {
  const { keys, kind, component, widths, minimum = -Infinity, maximum = Infinity } = property;
  // The value is clamped to the field's range, which a curve's overshoot or a driver's arithmetic may have left.
  let value = given.map((number) => clamp(Number.isFinite(number) ? number : 0, minimum, maximum));
  if (component !== undefined)
    value = usual(property, whole(property, draft.tree) ?? [0, 0, 0]).with(component, value[0]);
  else if (!widths.includes(value.length)) value = widened(value, widths[0]);
  if (kind === 'flag') draft.set(keys, value[0] >= 0.5);
  else draft.set(keys, value.length === 1 && kind !== 'list' ? value[0] : value);
}

/** Mixes `value` into the property, or adds it, by `weight`. Adding a quaternion composes the two rotations. */
export function blend(
  property: Property,
  draft: Draft<State>,
  value: number[],
  mode: 'replace' | 'add',
  weight: number,
): void {
  if (mode === 'replace' && weight === 1) return write(property, draft, value);
  if (isQuaternion(property, value)) {
    const [under, over] = [quaternionOf(whole(property, draft.tree) ?? [0, 0, 0]), quaternionOf(value)];
    const none: Vec4 = [0, 0, 0, 1];
    const result = mode === 'add' ? multiplyQuaternions(under, slerp(none, over, weight)) : slerp(under, over, weight);
    return write(property, draft, result);
  }
  const held = read(property, draft.tree) ?? (mode === 'add' ? [0] : value);
  const width = Math.max(held.length, value.length);
  const over = widened(value, width);
  write(
    property,
    draft,
    widened(held, width).map((under, i) => under + weight * (mode === 'add' ? over[i] : over[i] - under)),
  );
}
