// How the language's functions are declared, and how a call finds its overload.
import { convert } from '../convert.js';
import { Fault } from '../fault.js';
import type { LibraryName, Operation, ProgramBuilder, Value } from '../program.js';
import { typeOfWidth, type ValueType } from '../types.js';

/** Checks a call's arguments and adds its steps. Throws `Fault`. */
export type Builtin = (builder: ProgramBuilder, args: Value[], name: string) => Value;
export type Builtins = Record<string, Builtin>;

/** `T` is any one type, which numbers are widened to. `V` is any one type, with no widening. */
type Parameter = ValueType | 'T' | 'V';

export interface Overload {
  /** By name, for messages. */
  parameters: Record<string, Parameter>;
  /** Of the last parameters. */
  defaults?: number[][];
  /** The arguments have the parameters' types. `shared` is what `T` or `V` stands for. */
  build(builder: ProgramBuilder, args: Value[], shared: ValueType): Value;
}

/** The type that values take when they meet, or undefined if they are vectors of different widths. */
export function commonType(types: ValueType[]): ValueType | undefined {
  const vectors = new Set(types.filter((type) => type.startsWith('vec')));
  if (vectors.size > 1) return undefined;
  return [...vectors][0] ?? (types.includes('flexible') ? 'flexible' : 'float');
}

function tryOverload(builder: ProgramBuilder, overload: Overload, given: Value[]): Value | undefined {
  const { defaults = [] } = overload;
  const parameters = Object.values(overload.parameters);
  const missing = parameters.length - given.length;
  if (missing < 0 || missing > defaults.length) return undefined;
  const filled = defaults.slice(defaults.length - missing);
  const args = [...given, ...filled.map((values) => builder.constant(values, typeOfWidth(values.length)))];

  const isGeneric = (index: number): boolean => parameters[index] === 'T' || parameters[index] === 'V';
  const common = commonType(args.filter((_, index) => isGeneric(index)).map(({ type }) => type));
  if (!common) return undefined;
  const shared = common === 'flexible' && parameters.includes('V') ? 'vec3' : common;
  const wanted = parameters.map((parameter, index) => (isGeneric(index) ? shared : (parameter as ValueType)));
  const fits = ({ type }: Value, i: number): boolean =>
    parameters[i] === 'T' || type === 'flexible' || type === wanted[i];
  if (!args.every(fits)) return undefined;
  const converted = args.map((arg, index) => convert(builder, arg, wanted[index]));
  return overload.build(builder, converted, shared);
}

function usageOf(name: string, { parameters, defaults = [] }: Overload): string {
  const list = Object.entries(parameters).map(([key, type], index, all) => {
    const optional = index >= all.length - defaults.length ? '?' : '';
    return type === 'T' || type === 'V' ? key + optional : `${key}${optional}: ${type}`;
  });
  return `${name}(${list.join(', ')})`;
}

function mismatch(name: string, overloads: Overload[], args: Value[]): Fault {
  const types = args.slice(0, 8).map(({ type }) => (type === 'flexible' ? 'attribute' : type));
  const generic = Math.max(
    ...overloads.map(
      ({ parameters }) => Object.values(parameters).filter((type) => type === 'T' || type === 'V').length,
    ),
  );
  if (!/^[\p{ID_Continue}.]+$/u.test(name)) {
    const condition = name === '?:' ? 'Its condition must be a number. ' : '';
    const rule =
      generic > 0 ? 'Vectors must have the same width.' : 'It takes numbers; all() or any() makes one of a vector.';
    return new Fault(`"${name}" cannot be applied to ${types.join(' and ')}. ${condition}${rule}`);
  }
  const usage = overloads.map((overload) => usageOf(name, overload)).join(' or ');
  const widths = generic > 1 ? ', with vectors of one width' : '';
  return new Fault(`${name}() cannot take (${types.join(', ')}). Use ${usage}${widths}.`);
}

/** The first overload that fits is taken. */
export function overloaded(...overloads: Overload[]): Builtin {
  return (builder, args, name) => {
    for (const overload of overloads) {
      const value = tryOverload(builder, overload, args);
      if (value) return value;
    }
    throw mismatch(name, overloads, args);
  };
}

/** A function that is one operation. */
export function simple(parameters: Overload['parameters'], result: Parameter, operation: Operation): Builtin {
  return overloaded({
    parameters,
    build: (builder, args, shared) =>
      builder.apply(operation, args, result === 'T' || result === 'V' ? shared : result),
  });
}

/** An operation that calls the WGSL function of its name. */
export function called(
  name: string,
  libraries: LibraryName[],
  cost: number,
  evaluate: Operation['evaluate'],
): Operation {
  return { name, libraries, cost, evaluate, wgsl: (args) => `${name}(${args.join(', ')})` };
}

/** An operation on each component of arguments of one width. With no `wgsl`, it is WGSL's function of that name. */
export function eachComponent(
  name: string,
  compute: (...args: number[]) => number,
  wgsl?: Operation['wgsl'],
): Operation {
  return {
    name,
    wgsl: wgsl ?? ((args) => `${name}(${args.join(', ')})`),
    evaluate: (args) => args[0].map((_, index) => compute(...args.map((arg) => arg[index]))),
  };
}
