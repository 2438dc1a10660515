import { didYouMean } from '../document/suggest.js';
import { swizzle } from './convert.js';
import { Fault, quote } from './fault.js';
import { BUILTINS, CONSTANTS, FUNCTION_NAMES } from './library/builtins.js';
import type { Builtin } from './library/define.js';
import type { Key, Syntax } from './parse.js';
import { ProgramBuilder, type Value } from './program.js';
import { typeOfWidth, type ValueType } from './types.js';

/** The names that an expression may use. */
export interface Scope {
  /** Undefined unless the whole path names a value. */
  typeOf(path: readonly string[]): ValueType | undefined;
  /** The keys under a path, for suggestions. */
  names?(parent: readonly string[]): Iterable<string>;
  /** Present in materials: whether a value changes across a surface. */
  varies?(path: readonly string[]): boolean;
  /** Functions beside the built-in ones. */
  textures?: ReadonlyMap<string, Builtin>;
}

/** What other shading languages call our functions. */
const FOREIGN_NAMES = new Map([
  ['lerp', 'mix'],
  ['frac', 'fract'],
  ['fmod', 'mod'],
  ['fbm', 'noise'],
  ['perlin', 'noise'],
  ['rand', 'random'],
  ['hash', 'random'],
  ['rgb', 'vec3'],
  ['colorRamp', 'ramp'],
]);

/**
 * Gives every part of an expression its type, and turns it into steps. The job's own nodes and textures come before
 * built-in names, so that a new built-in never changes an old job.
 */
export class Checker {
  readonly builder: ProgramBuilder;
  /** The named expressions checked so far. */
  readonly nodes = new Map<string, Value>();

  constructor(
    private readonly scope: Scope,
    private readonly nodeNames: readonly string[] = [],
  ) {
    this.builder = new ProgramBuilder(scope.varies !== undefined);
  }

  /** Throws `Fault`. */
  check(syntax: Syntax): Value {
    return placed(syntax.at, () => {
      switch (syntax.kind) {
        case 'constant':
          return this.builder.constant(syntax.values, typeOfWidth(syntax.values.length), true);
        case 'path':
          return this.path(syntax.keys);
        case 'swizzle':
          return this.swizzled(this.check(syntax.of), [syntax.key]);
        case 'call':
          return this.callable(syntax.name)(
            this.builder,
            syntax.args.map((arg) => this.check(arg)),
            syntax.name,
          );
        case 'run':
          return syntax.rest.reduce((left, { operator: { name, at }, operand }) => {
            return placed(at, () => BUILTINS.get(name)!(this.builder, [left, this.check(operand)], name));
          }, this.check(syntax.first));
      }
    });
  }

  private swizzled(value: Value, keys: Key[]): Value {
    return keys.reduce((of, { name, at }) => swizzle(this.builder, of, name, at), value);
  }

  private path(keys: Key[]): Value {
    const names = keys.map(({ name }) => name);
    const node = this.nodes.get(names[0]);
    if (node) return this.swizzled(node, keys.slice(1));
    for (let length = keys.length; length > 0; length--) {
      const path = names.slice(0, length);
      const type = this.scope.typeOf(path);
      if (type)
        return this.swizzled(this.builder.read(path, type, this.scope.varies?.(path) ?? false), keys.slice(length));
    }
    const constant = CONSTANTS.get(names[0]);
    if (constant) return this.swizzled(this.builder.constant([constant], 'float'), keys.slice(1));
    throw this.unknownName(keys);
  }

  private unknownName(keys: Key[]): Fault {
    const names = keys.map(({ name }) => name);
    const under = (length: number): string[] => [...(this.scope.names?.(names.slice(0, length)) ?? [])];
    const wrong = names.findIndex((name, index) => !under(index).includes(name));
    if (wrong < 0) {
      const example = `${names.join('.')}.${under(names.length)[0] ?? 'name'}`;
      return new Fault(`${quote(names.join('.'))} is a group of values. Name one, as in ${quote(example)}.`);
    }
    const { name, at } = keys[wrong];
    if (wrong > 0) {
      const known = under(wrong);
      const hint = didYouMean(name, known) || (known.length > 0 ? ` It has ${known.slice(0, 12).join(', ')}.` : '');
      return new Fault(`${quote(names.slice(0, wrong).join('.'))} has no ${quote(name)}.${hint}`, at);
    }
    if (BUILTINS.has(name) || this.scope.textures?.has(name)) {
      return new Fault(`${quote(name)} is a function. Call it, as in ${name}(…).`, at);
    }
    const hint = didYouMean(name, [...this.nodeNames, ...under(0), ...CONSTANTS.keys()]);
    return new Fault(`Unknown name ${quote(this.scope.names ? name : names.join('.'))}.${hint}`, at);
  }

  private callable(name: string): Builtin {
    const builtin = this.scope.textures?.get(name) ?? BUILTINS.get(name);
    if (builtin) return builtin;
    const hint = didYouMean(FOREIGN_NAMES.get(name) ?? name, [
      ...(this.scope.textures?.keys() ?? []),
      ...FUNCTION_NAMES,
    ]);
    throw new Fault(`Unknown function ${quote(name)}.${hint}`);
  }
}

/** Gives this offset to a fault that has none yet. */
function placed(at: number, work: () => Value): Value {
  try {
    return work();
  } catch (error) {
    if (error instanceof Fault) error.at ??= at;
    throw error;
  }
}
