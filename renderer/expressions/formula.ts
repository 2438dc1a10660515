import { Checker, type Scope } from './check.js';
import { convert } from './convert.js';
import { evaluate, type Lookup } from './evaluate.js';
import { within } from './fault.js';
import { parse } from './parse.js';
import { programFor, readsOf, type Program } from './program.js';
import type { ValueType } from './types.js';

export interface FormulaOptions extends Pick<Scope, 'typeOf' | 'names'> {
  /** JSON pointer to the expression's field, for messages. */
  pointer: string;
  /** The type that the result must be able to take. By default it keeps its own. */
  result?: ValueType;
}

/** One expression, ready to be evaluated on the CPU. */
export interface Formula {
  type: ValueType;
  /** Its free names, each once. */
  reads: (readonly string[])[];
  program: Program;
  evaluate(lookup: Lookup): number[];
}

/** Parses and checks an expression. Throws `JobError`. */
export function compileFormula(text: string, options: FormulaOptions): Formula {
  const checker = new Checker(options);
  const { type, step } = within({ text, pointer: options.pointer }, () => {
    const value = checker.check(parse(text));
    return convert(checker.builder, value, options.result ?? value.type);
  });
  const program = programFor(checker.builder.steps, { result: step });
  return { type, reads: readsOf(program), program, evaluate: (lookup) => evaluate(program, lookup).result };
}
