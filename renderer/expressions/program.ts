// A checked expression is a flat list of steps, each of which uses only earlier ones. Both back ends walk this list.
import { EXPRESSION_LIMITS, Fault } from './fault.js';
import { WIDTHS, type ValueType } from './types.js';

/** The `.wgsl` files in `library/`. */
export type LibraryName = 'arithmetic' | 'colors' | 'hash' | 'noise' | 'quaternions' | 'surface' | 'tiles';

/** One computation, with its two implementations side by side. */
export interface Operation {
  /** Unique to the computation. */
  name: string;
  /** Counted against the limit on operations; 1 if absent. */
  cost?: number;
  libraries?: LibraryName[];
  /** @param args Names of variables. @param type The result's WGSL type. */
  wgsl(args: string[], type: string): string;
  evaluate(args: number[][]): number[];
}

export type Step = { width: number; args: number[] } &
  /** `written`: the job gave it, and another job may give another number in its place. */
  (
    | { kind: 'constant'; values: number[]; written?: boolean }
    /** `varying`: it changes across a surface. */
    | { kind: 'read'; path: readonly string[]; varying: boolean }
    | { kind: 'sample'; texture: string }
    | { kind: 'apply'; operation: Operation }
  );

export interface Program {
  steps: Step[];
  /** The step that gives each result. */
  outputs: Record<string, number>;
}

/** A step's result, while a program is being built. */
export interface Value {
  step: number;
  type: ValueType;
}

const SAMPLE_COST = 60;

function identityOf(step: Step): unknown {
  if (step.kind === 'constant') return step.values;
  if (step.kind === 'read') return step.path;
  return step.kind === 'sample' ? step.texture : step.operation.name;
}

/** Past this many steps, a short program matters more than one that other numbers can share. */
const STEPS_KEPT_APART = 1024;

/**
 * Collects steps. Equal steps are made once, however often they are written. The exception is a written number with
 * the cheap steps that follow from it: two that happen to be equal stay apart, or the code would depend on their values.
 */
export class ProgramBuilder {
  readonly steps: Step[] = [];
  private readonly known = new Map<string, number>();
  /** The first step with each value, and that step for every step. */
  private readonly firstByValue = new Map<string, number>();
  private readonly firstEqual: number[] = [];
  private cost = 0;

  /** @param onSurface Whether the program runs for pixels, where it can compare a value with its neighbours'. */
  constructor(readonly onSurface: boolean) {}

  add(step: Step): number {
    const keyWith = (args: number[]): string => JSON.stringify([step.kind, identityOf(step), step.width, args]);
    const [key, valueKey] = [keyWith(step.args), keyWith(step.args.map((arg) => this.firstEqual[arg]))];
    const written = step.kind === 'constant' && step.written;
    if (!written && this.known.has(key)) return this.known.get(key)!;

    const cost = step.kind === 'sample' ? SAMPLE_COST : step.kind === 'apply' ? (step.operation.cost ?? 1) : 1;
    const equal = this.firstByValue.get(valueKey);
    if (equal !== undefined && (cost > 1 || this.steps.length >= STEPS_KEPT_APART)) return equal;
    const index = this.steps.length;
    if (equal === undefined) {
      this.spend(cost);
      this.firstByValue.set(valueKey, index);
    }
    this.steps.push(step);
    this.firstEqual.push(equal ?? index);
    if (!written) this.known.set(key, index);
    return index;
  }

  constant(values: number[], type: ValueType, written = false): Value {
    return { type, step: this.add({ kind: 'constant', width: values.length, args: [], values, written }) };
  }

  read(path: readonly string[], type: ValueType, varying: boolean): Value {
    return { type, step: this.add({ kind: 'read', width: WIDTHS[type], args: [], path, varying }) };
  }

  sample(texture: string, at: Value): Value {
    return { type: 'flexible', step: this.add({ kind: 'sample', width: 4, args: [at.step], texture }) };
  }

  apply(operation: Operation, args: Value[], type: ValueType): Value {
    const steps = args.map(({ step }) => step);
    return { type, step: this.add({ kind: 'apply', width: WIDTHS[type], args: steps, operation }) };
  }

  private spend(cost: number): void {
    this.cost += cost;
    if (this.cost <= EXPRESSION_LIMITS.operations) return;
    const message = `The expressions come to more than the limit of ${EXPRESSION_LIMITS.operations} operations.`;
    throw new Fault(message, undefined, 'limit-exceeded');
  }
}

/** The steps that `roots` need, but for `skip`, each after its arguments. The order follows from the computation. */
export function stepsNeededBy(steps: readonly Step[], roots: number[], skip?: ReadonlyMap<number, unknown>): number[] {
  const done = new Set<number>();
  const pending = roots.filter((root) => !skip?.has(root)).reverse();
  while (pending.length > 0) {
    const next = steps[pending[pending.length - 1]].args.find((arg) => !done.has(arg) && !skip?.has(arg));
    if (next === undefined) done.add(pending.pop()!);
    else pending.push(next);
  }
  return [...done];
}

/** Leaves out unused steps and renumbers the rest, so that names and the order of nodes leave no trace. */
export function programFor(steps: readonly Step[], outputs: Record<string, number>): Program {
  const order = stepsNeededBy(steps, Object.values(outputs));
  const renumbered = new Map(order.map((step, index) => [step, index]));
  return {
    steps: order.map((index) => ({ ...steps[index], args: steps[index].args.map((arg) => renumbered.get(arg)!) })),
    outputs: Object.fromEntries(Object.entries(outputs).map(([name, step]) => [name, renumbered.get(step)!])),
  };
}

/** The names that a program reads, each once. */
export const readsOf = ({ steps }: Program): (readonly string[])[] =>
  steps.flatMap((step) => (step.kind === 'read' ? [step.path] : []));

/** The textures that a program samples, each once. */
export const texturesOf = ({ steps }: Program): string[] => [
  ...new Set(steps.flatMap((step) => (step.kind === 'sample' ? [step.texture] : []))),
];
