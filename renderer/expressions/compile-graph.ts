import { pointerTo } from '../document/schema-node.js';
import { JobError } from '../problems.js';
import { Checker, type Scope } from './check.js';
import { convert } from './convert.js';
import { Fault, faultIn, quote, within, type Source } from './fault.js';
import { isPlainName, namesIn, parse, type Key, type Syntax } from './parse.js';
import { programFor, type Program } from './program.js';
import type { ValueType } from './types.js';

/** An expression, or a constant number or vector. */
export type NodeValue = string | number | number[];

export const textOfNode = (value: NodeValue): string => (typeof value === 'string' ? value : JSON.stringify(value));

/** The expressions of one material or volume. */
export interface GraphSource {
  /** JSON pointer to the material or volume. */
  pointer: string;
  nodes: Record<string, NodeValue>;
  outputs: { name: string; text: string; type: ValueType }[];
}

interface Node {
  name: string;
  source: Source;
  syntax: Syntax;
  /** The names in it that have not been followed yet. */
  uses: Key[];
}

export function checkName(name: string, pointer: string): void {
  if (isPlainName(name)) return;
  const rule = 'Use letters, digits and "_", with no digit first, and no reserved word such as "new" or "default".';
  throw new JobError(
    'invalid-expression',
    `${pointer}: expressions cannot use the name ${quote(name)}. ${rule}`,
    pointer,
  );
}

function parseNode(name: string, text: string, graphPointer: string): Node {
  const source = { text, pointer: graphPointer + pointerTo(['nodes', name]) };
  checkName(name, source.pointer);
  const syntax = within(source, () => parse(text));
  return { name, source, syntax, uses: namesIn(syntax) };
}

function cycleError(trail: Node[], use: Key): JobError {
  const names = trail.map(({ name }) => name);
  const loop = [...names.slice(names.indexOf(use.name)), use.name];
  const shown = loop.length > 12 ? [...loop.slice(0, 8), '…', ...loop.slice(-2)] : loop;
  return faultIn(trail[trail.length - 1].source, new Fault(`The nodes form a cycle: ${shown.join(' → ')}.`, use.at));
}

/** Each node after those that it uses. It keeps its own stack, since a chain of nodes can be very long. */
function inOrderOfUse(nodes: Map<string, Node>): Set<Node> {
  const done = new Set<Node>();
  const started = new Set<Node>();
  for (const root of nodes.values()) {
    for (const trail = [root]; trail.length > 0;) {
      const node = trail[trail.length - 1];
      started.add(node);
      const use = node.uses.pop();
      const next = use && nodes.get(use.name);
      if (!use) done.add(trail.pop()!);
      else if (!next || done.has(next)) continue;
      else if (started.has(next)) throw cycleError(trail, use);
      else trail.push(next);
    }
  }
  return done;
}

/** Checks every expression, used or not, and returns the steps that the outputs need. Throws `JobError`. */
export function compileGraph({ pointer, nodes, outputs }: GraphSource, scope: Scope): Program {
  const parsed = new Map(
    Object.entries(nodes).map(([name, value]) => [name, parseNode(name, textOfNode(value), pointer)]),
  );
  const checker = new Checker(scope, [...parsed.keys()]);
  for (const { name, source, syntax } of inOrderOfUse(parsed)) {
    checker.nodes.set(
      name,
      within(source, () => checker.check(syntax)),
    );
  }
  const results = outputs.map(({ name, text, type }) => {
    const source = { text, pointer: pointer + pointerTo([name]) };
    return [name, within(source, () => convert(checker.builder, checker.check(parse(text)), type)).step];
  });
  return programFor(checker.builder.steps, Object.fromEntries(results));
}
