import type { Program, Step } from './program.js';
import { flexibleValue } from './types.js';

/** Gives the value of a name. Undefined reads as zero. */
export type Lookup = (path: readonly string[]) => number | ArrayLike<number> | undefined;

/** @param results Of the steps before this one. */
export function evaluateStep(step: Step, results: number[][], lookup: Lookup): number[] {
  switch (step.kind) {
    case 'constant':
      return step.values;
    case 'read': {
      const value = lookup(step.path);
      return flexibleValue(typeof value === 'number' ? [value] : value).slice(0, step.width);
    }
    case 'apply':
      return step.operation.evaluate(step.args.map((arg) => results[arg]));
    case 'sample':
      throw new Error('Textures are sampled only on the GPU.');
  }
}

/** Runs a program on the CPU, in double precision. */
export function evaluate({ steps, outputs }: Program, lookup: Lookup): Record<string, number[]> {
  const results: number[][] = [];
  for (const step of steps) results.push(evaluateStep(step, results, lookup));
  return Object.fromEntries(Object.entries(outputs).map(([name, step]) => [name, [...results[step]]]));
}
