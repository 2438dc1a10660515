// The grammar is a subset of JavaScript's, so acorn reads it. Its tree is copied into ours by a list of what is
// allowed, and nothing of it is ever run.
import { parseExpressionAt, tokenizer, tokTypes, type AnyNode, type Literal, type Options } from 'acorn';
import { hexOfColor } from '../document/colors.js';
import { linearColor } from '../math/color.js';
import { EXPRESSION_LIMITS, Fault, quote } from './fault.js';

export interface Key {
  name: string;
  at: number;
}

/** `at` is an offset into the text. Operators are calls, named by their symbols. */
export type Syntax = { at: number } & (
  | { kind: 'constant'; values: number[] }
  /** A name and what follows it, as in `layer.tint.rg`. Only the scope knows where the swizzle starts. */
  | { kind: 'path'; keys: Key[] }
  | { kind: 'swizzle'; of: Syntax; key: Key }
  | { kind: 'call'; name: string; args: Syntax[] }
  /** Binary operators applied from left to right. Kept flat, so that a long sum is not a deep tree. */
  | { kind: 'run'; first: Syntax; rest: { operator: Key; operand: Syntax }[] }
);

const OPTIONS: Options = { ecmaVersion: 2020, sourceType: 'module', preserveParens: true };
const BINARY = new Set(['+', '-', '*', '/', '%', '**', '<', '<=', '>', '>=', '==', '!=', '&&', '||']);
const INSTEAD: Record<string, string> = { '^': '**', '===': '==', '!==': '!=', '&': '&&', '|': '||', '=': '==' };
/** A little under float32's largest. */
const LARGEST_NUMBER = 1e38;

const tooDeep = (at: number): Fault =>
  new Fault(
    `Nesting is over the limit of ${EXPRESSION_LIMITS.depth}. Name parts of it in "nodes".`,
    at,
    'limit-exceeded',
  );

function checkSize(text: string): void {
  const { characters, depth } = EXPRESSION_LIMITS;
  if (text.length > characters) {
    throw new Fault(`${text.length} characters are over the limit of ${characters}.`, characters, 'limit-exceeded');
  }
  let open = 0;
  for (const { 0: bracket, index } of text.matchAll(/[()[\]{}]/g)) {
    open = '([{'.includes(bracket) ? open + 1 : Math.max(0, open - 1);
    if (open > depth) throw tooDeep(index);
  }
}

/** WGSL's ways to name a type, as in `1.5f` and `vec3<f32>(…)`. Every number here is a float, so they say nothing. */
const NUMBER_SUFFIX = /(?<![\p{ID_Continue}$.])((?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)[fiu](?!\p{ID_Continue})/gu;
const COMPONENT_TYPE = /(?<=\bvec[234])<f32>/g;

/** Text that acorn can read, with every column where it was. With "$" for "#", it takes a colour for a name. */
const asJavaScript = (text: string): string =>
  text.replaceAll('#', '$').replace(NUMBER_SUFFIX, '$1 ').replace(COMPONENT_TYPE, '     ');

function readTree(text: string): AnyNode {
  const code = asJavaScript(text);
  let offset = 0;
  try {
    const tree = parseExpressionAt(code, 0, OPTIONS);
    offset = tree.end;
    const next = tokenizer(code.slice(offset), OPTIONS).getToken();
    if (next.type === tokTypes.eof) return tree;
    const extra = text.slice(offset + next.start, offset + next.end);
    throw new Fault(`Expected an operator or the end, but found ${quote(extra)}.`, offset + next.start);
  } catch (error) {
    if (!(error instanceof SyntaxError && 'pos' in error)) throw error;
    const at = offset + Number(error.pos);
    if (error.message.includes('stack space')) throw tooDeep(at);
    if (at >= text.trimEnd().length)
      throw new Fault(text.trim() ? 'The expression ends too soon.' : 'It is empty.', at);
    const reason = error.message.replace(/ \(\d+:\d+\)$/, '').slice(0, 100);
    throw new Fault(reason === 'Unexpected token' ? `Unexpected ${quote(text[at])}.` : `${reason}.`, at);
  }
}

class Reader {
  constructor(private readonly text: string) {}

  read(node: AnyNode, depth: number): Syntax {
    const at = node.start;
    if (depth > EXPRESSION_LIMITS.depth) throw tooDeep(at);
    const call = (name: string, args: (AnyNode | null)[]): Syntax => {
      if (args.includes(null)) throw new Fault('A value is missing between two commas.', at);
      return { kind: 'call', at, name, args: args.map((arg) => this.read(arg!, depth + 1)) };
    };
    switch (node.type) {
      case 'ParenthesizedExpression': {
        let inner = node.expression;
        while (inner.type === 'ParenthesizedExpression') inner = inner.expression;
        return this.read(inner, depth);
      }
      case 'Literal':
        return this.literal(node);
      case 'Identifier':
        if (this.text[at] === '#') return this.color(this.textOf(node), at);
        return { kind: 'path', at, keys: [{ name: this.textOf(node), at }] };
      case 'MemberExpression': {
        const [of, key] = [this.read(node.object, depth + 1), this.key(node.property, node.computed)];
        return of.kind === 'path' ? { ...of, keys: [...of.keys, key] } : { kind: 'swizzle', at, of, key };
      }
      case 'CallExpression': {
        const callee = this.read(node.callee, depth + 1);
        if (callee.kind === 'path') return call(callee.keys.map(({ name }) => name).join('.'), node.arguments);
        throw new Fault('Only a function can be called, by its name, as in sin(x).', at);
      }
      case 'ArrayExpression':
        if (node.elements.length >= 2 && node.elements.length <= 4)
          return call(`vec${node.elements.length}`, node.elements);
        throw new Fault('A vector has two to four components.', at);
      case 'ConditionalExpression':
        return call('?:', [node.test, node.consequent, node.alternate]);
      case 'UnaryExpression':
        if (node.operator === '+') return this.read(node.argument, depth + 1);
        if (node.operator === '-') return call('unary -', [node.argument]);
        if (node.operator === '!') return call('!', [node.argument]);
        throw this.unknownOperator(node.operator, at);
      case 'BinaryExpression':
      case 'LogicalExpression':
        return this.run(node, depth);
      case 'AssignmentExpression':
        throw this.unknownOperator(node.operator, this.text.indexOf(node.operator, node.left.end));
      default:
        throw new Fault(`${quote(this.textOf(node))} is not part of the expression language.`, at);
    }
  }

  private run(last: AnyNode, depth: number): Syntax {
    const rest = [];
    let node = last;
    for (; node.type === 'BinaryExpression' || node.type === 'LogicalExpression'; node = node.left) {
      const operator = { name: node.operator, at: this.text.indexOf(node.operator, node.left.end) };
      if (!BINARY.has(operator.name)) throw this.unknownOperator(operator.name, operator.at);
      rest.push({ operator, operand: this.read(node.right, depth + 1) });
    }
    return { kind: 'run', at: last.start, first: this.read(node, depth + 1), rest: rest.reverse() };
  }

  private literal(node: Literal): Syntax {
    const { value, start: at } = node;
    if (typeof value === 'string') return this.color(this.stringOf(node), at);
    if (typeof value !== 'number' && typeof value !== 'boolean') {
      throw new Fault(`${quote(this.textOf(node))} is not part of the expression language.`, at);
    }
    if (Number(value) > LARGEST_NUMBER) throw new Fault(`A number can be at most ${LARGEST_NUMBER}.`, at);
    return { kind: 'constant', at, values: [Number(value)] };
  }

  private color(text: string, at: number): Syntax {
    const hex = hexOfColor(text);
    if (hex) return { kind: 'constant', at, values: linearColor(hex) };
    throw new Fault(`${quote(text)} is not a colour, which is written #rrggbb.`, at);
  }

  private key(node: AnyNode, bracketed: boolean): Key {
    const at = node.start;
    if (!bracketed) return { name: this.textOf(node), at };
    if (node.type === 'Literal' && typeof node.value === 'string') return { name: this.stringOf(node), at };
    if (node.type === 'Literal' && typeof node.value === 'number') return { name: String(node.value), at };
    throw new Fault('Brackets take a number or a name in quotes.', at);
  }

  /** Read again from the text itself, where "#" is still "#". */
  private stringOf(node: Literal): string {
    return (parseExpressionAt(this.textOf(node), 0, OPTIONS) as Literal).value as string;
  }

  private textOf(node: AnyNode): string {
    return this.text.slice(node.start, node.end);
  }

  private unknownOperator(operator: string, at: number): Fault {
    const hint = operator in INSTEAD ? ` Did you mean "${INSTEAD[operator]}"?` : '';
    return new Fault(`There is no operator "${operator}".${hint}`, at);
  }
}

/** Throws `Fault`. */
export function parse(text: string): Syntax {
  checkSize(text);
  return new Reader(text).read(readTree(text), 0);
}

/** Whether an expression can refer to something of this name. */
export function isPlainName(name: string): boolean {
  if (!/^[\p{ID_Start}_]\p{ID_Continue}*$/u.test(name)) return false;
  try {
    return parse(name).kind === 'path';
  } catch {
    return false;
  }
}

/** The first key of every path. */
export function namesIn(syntax: Syntax): Key[] {
  switch (syntax.kind) {
    case 'constant':
      return [];
    case 'path':
      return [syntax.keys[0]];
    case 'swizzle':
      return namesIn(syntax.of);
    case 'call':
      return syntax.args.flatMap(namesIn);
    case 'run':
      return [syntax.first, ...syntax.rest.map(({ operand }) => operand)].flatMap(namesIn);
  }
}
