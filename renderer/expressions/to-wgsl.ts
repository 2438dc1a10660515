// No text of a job is written here. Variables are numbered, numbers are printed afresh, operations come from the
// library, and names and textures are replaced by what `Inputs` gives for them.
import { wgsl } from '../gpu/shader-builder.js';
import type { LibraryName, Program, Step } from './program.js';
import { wgslType } from './types.js';

/** WGSL expressions for what lies outside a program. */
export interface Inputs {
  read(path: readonly string[]): string;
  sample(texture: string, at: string): string;
  /** Reads a number or vector that the job wrote. Where this gives nothing, it is printed in the code. */
  written?(values: number[]): string | undefined;
}

export interface WgslProgram {
  /** Statements for the body of a function. */
  body: string;
  /** The variable that holds each result. */
  outputs: Record<string, string>;
  /** Declarations that the statements need. */
  libraries: string[];
}

const libraries = new Map<LibraryName, string>();

export function library(name: LibraryName): string {
  if (!libraries.has(name)) libraries.set(name, wgsl(import.meta.url, `library/${name}.wgsl`));
  return libraries.get(name)!;
}

const variable = (step: number): string => `v${step}`;
/** Nine digits tell any two float32 numbers apart. */
const literal = (value: number): string => value.toExponential(8);

function expressionFor(step: Step, inputs: Inputs): string {
  const type = wgslType(step.width);
  switch (step.kind) {
    case 'constant':
      return (step.written && inputs.written?.(step.values)) || `${type}(${step.values.map(literal).join(', ')})`;
    case 'read':
      return inputs.read(step.path);
    case 'sample':
      return inputs.sample(step.texture, variable(step.args[0]));
    case 'apply':
      return step.operation.wgsl(step.args.map(variable), type);
  }
}

/** Constants get a `let` like any step: WGSL refuses to compile a constant expression that overflows. */
export function toWgsl({ steps, outputs }: Program, inputs: Inputs): WgslProgram {
  const needed = new Set(steps.flatMap((step) => (step.kind === 'apply' && step.operation.libraries) || []));
  return {
    body: steps.map((step, index) => `  let ${variable(index)} = ${expressionFor(step, inputs)};\n`).join(''),
    outputs: Object.fromEntries(Object.entries(outputs).map(([name, step]) => [name, variable(step)])),
    libraries: [...needed].map(library),
  };
}
