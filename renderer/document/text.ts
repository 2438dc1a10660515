import { createRequire } from 'node:module';
import type * as Jsonc from 'jsonc-parser';
import { JobError } from '../problems.js';
import { checkLimit, DEFAULT_LIMITS, type Limits } from './limits.js';

function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  // With no mark, UTF-16 shows in the zero half of its first character.
  if (first > 0 && second === 0) return 'utf-16le';
  return first === 0 && second > 0 ? 'utf-16be' : 'utf-8';
}

/** Text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark. Invalid bytes become U+FFFD. */
export function decodeText(bytes: Uint8Array): string {
  return new TextDecoder(encodingOf(bytes)).decode(bytes);
}

function placeOf(text: string, offset: number): string {
  const lines = text.slice(0, offset).split(/\r\n|\r|\n/);
  return `line ${lines.length}, column ${lines[lines.length - 1].length + 1}`;
}

/** As `decodeText`, but a legacy code page is refused: guessing one would silently change file names. */
export function decodeTextStrictly(bytes: Uint8Array, name: string): string {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    const text = decodeText(bytes);
    const place = placeOf(text, text.indexOf('\ufffd'));
    throw new JobError('invalid-json', `${name} is not Unicode text at ${place}. Save it as UTF-8.`);
  }
}

/** The deepest nesting of brackets outside strings and comments, found without building anything. */
function nestingOf(text: string): number {
  const skipTo = (end: string, from: number): number => (text.indexOf(end, from) + 1 || text.length) - 1;
  let [depth, deepest] = [0, 0];
  for (let i = 0; i < text.length; i++) {
    const character = text[i];
    if (character === '[' || character === '{') deepest = Math.max(deepest, ++depth);
    else if (character === ']' || character === '}') depth = Math.max(0, depth - 1);
    else if (character === '"') for (i++; i < text.length && text[i] !== '"'; i++) i += text[i] === '\\' ? 1 : 0;
    else if (character === '/' && text[i + 1] === '*') i = skipTo('*/', i + 2) + 1;
    else if (character === '/' && text[i + 1] === '/') while (i < text.length && !'\r\n'.includes(text[i])) i++;
  }
  return deepest;
}

/** The slow path: allows comments and trailing commas, and says where a fault is. */
function parseLeniently(text: string, name: string): unknown {
  const jsonc = createRequire(import.meta.url)('jsonc-parser') as typeof Jsonc;
  const onError = (code: Jsonc.ParseErrorCode, offset: number, length: number): never => {
    const fault = jsonc.printParseErrorCode(code).replace(/(?<=.)[A-Z]/g, ' $&');
    const found = length > 0 ? `at ${JSON.stringify(text.slice(offset, offset + Math.min(length, 30)))}` : 'at the end';
    const message = `${name} is not valid JSON: ${fault.toLowerCase()} ${found} (${placeOf(text, offset)}).`;
    throw new JobError('invalid-json', message);
  };
  jsonc.visit(text, { onError }, { allowTrailingComma: true });
  // The parser's objects have no prototype; a clone's are ordinary.
  return structuredClone(jsonc.getNodeValue(jsonc.parseTree(text, [], { allowTrailingComma: true })!));
}

/** Reads JSON as people write it. `name` says what it is in messages. Throws `invalid-json` or `limit-exceeded`. */
export function parseJsonText(source: Uint8Array | string, name: string, limits: Limits = DEFAULT_LIMITS): unknown {
  const text = (typeof source === 'string' ? source : decodeTextStrictly(source, name)).replace(/^\ufeff+/, '');
  if (text.trim() === '') throw new JobError('invalid-json', `${name} is empty.`);
  checkLimit(limits, 'nesting', nestingOf(text), `Depth of the JSON in ${name}`);
  try {
    return JSON.parse(text);
  } catch {
    return parseLeniently(text, name);
  }
}
