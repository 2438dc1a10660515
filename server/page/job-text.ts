// A job as text. It is read as the service reads it, with comments and trailing commas, and edits leave those in place.
import {
  applyEdits,
  findNodeAtLocation,
  getNodeValue,
  modify,
  parseTree,
  type Node,
  type ParseError,
} from 'jsonc-parser';
import { isRecord } from '../../renderer/document/schema-node.js';
import type { JobDocument } from '../../renderer/document/schema/job.js';
import { JobError } from '../../renderer/problems.js';

/** The editor's content. Nothing has checked it against this type. */
export type EditedJob = JobDocument;

const LINE_LENGTH = 52;
const INDENT = '  ';

function inline(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(inline).join(', ')}]`;
  if (!isRecord(value)) return JSON.stringify(value);
  const fields = Object.entries(value).map(([key, child]) => `${JSON.stringify(key)}: ${inline(child)}`);
  return `{${fields.join(', ')}}`;
}

/** JSON in which whatever fits on a line stays on one, as people write vectors. */
export function formatJob(value: unknown, indent = '', taken = 0): string {
  const line = inline(value);
  const fits = indent !== '' && indent.length + taken + line.length <= LINE_LENGTH;
  if (typeof value !== 'object' || value === null || fits) return line;
  const isList = Array.isArray(value);
  const lines = Object.entries(value).map(([key, child]) => {
    const label = isList ? '' : `${JSON.stringify(key)}: `;
    return `${indent}${INDENT}${label}${formatJob(child, indent + INDENT, label.length)}`;
  });
  return `${isList ? '[' : '{'}\n${lines.join(',\n')}\n${indent}${isList ? ']' : '}'}`;
}

export function syntaxTree(text: string): { tree?: Node; errors: ParseError[] } {
  const errors: ParseError[] = [];
  return { tree: parseTree(text, errors, { allowTrailingComma: true }), errors };
}

/** The parser's objects have no prototype, but a clone's are ordinary. */
export const valueOf = (node: Node): unknown => structuredClone(getNodeValue(node));

/** Throws `JobError`. */
export function readJob(text: string): EditedJob {
  if (text.trim() === '') throw new JobError('invalid-json', 'Drop a model, pick an example or write a job.');
  const { tree, errors } = syntaxTree(text);
  if (errors.length > 0 || tree?.type !== 'object') throw new JobError('invalid-json', 'The job is not a JSON object.');
  return valueOf(tree) as EditedJob;
}

function withField(text: string, key: string, value: unknown): string {
  const tree = syntaxTree(text).tree!;
  const present = findNodeAtLocation(tree, [key]);
  if (value === undefined) return present ? applyEdits(text, modify(text, [key], undefined, {})) : text;
  const label = `${JSON.stringify(key)}: `;
  const content = formatJob(value, INDENT, label.length);
  if (present) return applyEdits(text, [{ offset: present.offset, length: present.length, content }]);
  const last = tree.children!.at(-1);
  const offset = last ? last.offset + last.length : tree.offset + 1;
  return applyEdits(text, [{ offset, length: 0, content: `${last ? ',' : ''}\n${INDENT}${label}${content}` }]);
}

/** Sets top-level fields in a job's text, and removes those that are undefined. Throws as `readJob` does. */
export function withFields(text: string, fields: EditedJob): string {
  readJob(text);
  return Object.entries(fields).reduce((edited, [key, value]) => withField(edited, key, value), text);
}
