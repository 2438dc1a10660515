// The language's implicit conversions, and swizzles.
import { Fault, quote } from './fault.js';
import type { Operation, ProgramBuilder, Value } from './program.js';
import { typeOfWidth, WIDTHS, type ValueType } from './types.js';

/** Written so that three equal channels give exactly their value. */
export const MEAN: Operation = {
  name: 'mean',
  wgsl: ([v]) => `${v}.x + ((${v}.y - ${v}.x) + (${v}.z - ${v}.x)) / 3.0`,
  evaluate: ([[x, y, z]]) => [x + (y - x + (z - x)) / 3],
};

export const JOIN: Operation = {
  name: 'join',
  wgsl: (args, type) => `${type}(${args.join(', ')})`,
  evaluate: (args) => args.flat(),
};

export const describeType = (type: ValueType): string =>
  type === 'float' ? 'a number' : type === 'flexible' ? 'an attribute or a texel' : `a ${type}`;

export function pick(builder: ProgramBuilder, value: Value, components: number[]): Value {
  const letters = components.map((index) => 'xyzw'[index]).join('');
  const operation: Operation = {
    name: `.${letters}`,
    wgsl: ([v]) => `${v}.${letters}`,
    evaluate: ([v]) => components.map((index) => v[index]),
  };
  return builder.apply(operation, [value], typeOfWidth(components.length));
}

/** `key` is a swizzle such as `xz` or `rgb`, or an index. */
export function swizzle(builder: ProgramBuilder, value: Value, key: string, at: number): Value {
  if (value.type === 'float') throw new Fault(`A number has no component ${quote(key)}.`, at);
  const alphabets = ['xyzw', 'rgba', '0123'].map((letters) => letters.slice(0, WIDTHS[value.type]));
  const alphabet = alphabets.find((letters) => [...key].every((letter) => letters.includes(letter)));
  if (!alphabet || key.length === 0 || key.length > (alphabet === alphabets[2] ? 1 : 4)) {
    const choice = `Use up to four letters of "${alphabets[0]}" or of "${alphabets[1]}".`;
    throw new Fault(`There is no component ${quote(key)} in ${describeType(value.type)}. ${choice}`, at);
  }
  return pick(
    builder,
    value,
    [...key].map((letter) => alphabet.indexOf(letter)),
  );
}

/** A number fills a vector and a flexible value fits anything. A vector never changes its width unasked. */
export function convert(builder: ProgramBuilder, value: Value, type: ValueType): Value {
  if (value.type === type) return value;
  if (value.type === 'float') return builder.apply(JOIN, Array<Value>(WIDTHS[type]).fill(value), type);
  if (value.type === 'flexible') {
    if (type === 'float') return builder.apply(MEAN, [value], type);
    return type === 'vec4' ? { ...value, type } : pick(builder, value, [0, 1, 2].slice(0, WIDTHS[type]));
  }
  const narrow = `Take components, as in ".${'xyz'.slice(0, WIDTHS[type])}".`;
  const hint = WIDTHS[type] < WIDTHS[value.type] ? narrow : `Add components with ${type}().`;
  throw new Fault(`Expected ${describeType(type)}, but this is ${describeType(value.type)}. ${hint}`);
}
