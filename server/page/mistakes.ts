// Finds the mistakes in a job's text as it is typed, with the schema and the checker that the service uses.
import { printParseErrorCode, type Node, type ParseError } from 'jsonc-parser';
import { conform } from '../../renderer/document/conform.js';
import { DEFAULT_LIMITS } from '../../renderer/document/limits.js';
import { jobSchema } from '../../renderer/document/schema/job.js';
import { JobError } from '../../renderer/problems.js';
import { syntaxTree, valueOf } from './job-text.js';

export interface Mistake {
  kind: 'error' | 'warning';
  message: string;
  /** Characters of the text. A mistake that concerns no field has no place. */
  place?: { offset: number; length: number };
}

/** Each mistake costs a check of the whole job, so both are bounded. */
const MAX_CHECKS = 60;
const LONGEST_CHECKED_TEXT = 200_000;

function childOf(node: Node, key: string): Node | undefined {
  if (node.type === 'array') return node.children?.[Number(key)];
  // Of two equal keys, JSON keeps the last.
  return node.children?.findLast(({ children }) => children?.[0].value === key)?.children?.[1];
}

/** The value that a JSON pointer leads to or, if the text lacks it, the nearest one on the way. */
function nodeAt(tree: Node, pointer: string): Node {
  let node = tree;
  for (const part of pointer.split('/').slice(1)) {
    const child = childOf(node, part.replaceAll('~1', '/').replaceAll('~0', '~'));
    if (!child) break;
    node = child;
  }
  return node;
}

/** A field's value together with its key, or an item of a list. */
const entryOf = (value: Node): Node => (value.parent?.type === 'property' ? value.parent : value);

function mistakeAt(node: Node, kind: Mistake['kind'], message: string, pointer: string): Mistake {
  if (!node.parent) return { kind, message };
  const { offset, length } = entryOf(node);
  // The line says where it is, so only the last part of the pointer is kept.
  const isPrefixed = message.startsWith(`${pointer}: `);
  const field = pointer.slice(pointer.lastIndexOf('/') + 1);
  const rest = message.slice(pointer.length + 2);
  const shortened = rest.startsWith('unknown field') || /^\d+$/.test(field) ? rest : `${field}: ${rest}`;
  return { kind, message: isPrefixed ? shortened : message, place: { offset, length } };
}

/** Places what the service said about a job. A warning has no pointer of its own, but its message may begin with one. */
export function placeInText(text: string, kind: Mistake['kind'], said: { message: string; pointer?: string }): Mistake {
  const { message, pointer = /^(\/\S+): /.exec(message)?.[1] } = said;
  const { tree } = syntaxTree(text);
  return tree && pointer ? mistakeAt(nodeAt(tree, pointer), kind, message, pointer) : { kind, message };
}

function syntaxMistakes(text: string, errors: ParseError[]): Mistake[] {
  // The parser often stumbles again right after a mistake, so only the first of a line is kept.
  const isFirstOfLine = ({ offset }: ParseError, i: number): boolean =>
    i === 0 || text.slice(errors[i - 1].offset, offset).includes('\n');
  return errors
    .slice(0, MAX_CHECKS)
    .filter(isFirstOfLine)
    .map(({ error, offset, length }) => {
      const fault = printParseErrorCode(error).replace(/(?<=.)[A-Z]/g, ' $&');
      return { kind: 'error', message: `not valid JSON: ${fault.toLowerCase()}.`, place: { offset, length } };
    });
}

function firstFault(tree: Node): JobError | undefined {
  try {
    conform(jobSchema, valueOf(tree), DEFAULT_LIMITS);
    return undefined;
  } catch (error) {
    if (error instanceof JobError) return error;
    throw error;
  }
}

/** The checker stops at the first fault. So each faulty entry is cut from the tree, and the rest is checked again. */
function schemaMistakes(tree: Node): Mistake[] {
  const mistakes: Mistake[] = [];
  const incomplete = new Set<Node>();
  for (let checks = 0; checks < MAX_CHECKS; checks++) {
    const fault = firstFault(tree);
    if (!fault) break;
    const { message, pointer = '' } = fault;
    const node = nodeAt(tree, pointer);
    // What is wrong only because of an earlier cut is not the user's mistake.
    if (!incomplete.has(node)) mistakes.push(mistakeAt(node, 'error', message, pointer));
    // Without its type, nothing says which fields an object may have.
    const cut = entryOf(pointer.endsWith('/type') && node.type !== 'object' ? entryOf(node).parent! : node);
    if (!cut.parent) break;
    cut.parent.children!.splice(cut.parent.children!.indexOf(cut), 1);
    incomplete.add(cut.parent);
  }
  return mistakes.sort((a, b) => (a.place?.offset ?? 0) - (b.place?.offset ?? 0));
}

/** Every mistake of syntax or, if there is none, every field that the schema refuses. */
export function findMistakes(text: string): Mistake[] {
  if (text.trim() === '') return [];
  const { tree, errors } = syntaxTree(text);
  if (errors.length > 0) return syntaxMistakes(text, errors);
  return tree && text.length <= LONGEST_CHECKED_TEXT ? schemaMistakes(tree) : [];
}
