import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import type * as Jsonc from 'jsonc-parser';
import { JobError } from '../problems.js';
import { checkLimit, DEFAULT_LIMITS, type Limits } from './limits.js';

function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  // Without a byte-order mark, UTF-16 is recognised by the zero byte in its first character.
  if (first > 0 && second === 0) return 'utf-16le';
  return first === 0 && second > 0 ? 'utf-16be' : 'utf-8';
}

/** Text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark. Invalid bytes become U+FFFD. */
export function decodeText(bytes: Uint8Array): string {
  return new TextDecoder(encodingOf(bytes)).decode(bytes);
}

function placeOf(text: string, offset: number): string {
  let [line, lineStart] = [1, 0];
  for (const { index, 0: lineBreak } of text.slice(0, offset).matchAll(/\r\n|\r|\n/g)) {
    line++;
    lineStart = index + lineBreak.length;
  }
  return `line ${line}, column ${offset - lineStart + 1}`;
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

const [QUOTE, COMMA, SLASH, STAR, BACKSLASH, SPACE, LINE_FEED, RETURN] = Buffer.from('",/*\\ \n\r');
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('[]{}');

/** Where the comment that starts at `at` ends, or `at` if none starts there or it is never closed. */
function endOfComment(bytes: Buffer, at: number): number {
  if (bytes[at + 1] === STAR) {
    const close = bytes.indexOf('*/', at + 2);
    return close < 0 ? at : close + 2;
  }
  if (bytes[at + 1] !== SLASH) return at;
  let end = at;
  while (end < bytes.length && bytes[end] !== LINE_FEED && bytes[end] !== RETURN) end++;
  return end;
}

/**
 * One pass over UTF-8 JSON that builds nothing. It gives the deepest nesting and, if there are comments or trailing
 * commas, a copy with spaces in their place, which `JSON.parse` then reads at its full speed.
 */
function scan(bytes: Buffer): { nesting: number; strict?: Buffer } {
  let strict: Buffer | undefined;
  const blank = (start: number, end: number): void => void (strict ??= Buffer.from(bytes)).fill(SPACE, start, end);
  let [depth, nesting, comma, previous] = [0, 0, -1, 0];
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte <= SPACE) continue;
    if (byte === SLASH) {
      const end = endOfComment(bytes, at);
      if (end === at) break;
      blank(at, end);
      at = end - 1;
      continue;
    }
    if (byte === QUOTE)
      for (at++; at < bytes.length && bytes[at] !== QUOTE; at++) at += bytes[at] === BACKSLASH ? 1 : 0;
    else if (byte === OPEN_LIST || byte === OPEN_OBJECT) nesting = Math.max(nesting, ++depth);
    else if (byte === COMMA) comma = previous === OPEN_LIST || previous === OPEN_OBJECT ? -1 : at;
    else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) {
      depth = Math.max(0, depth - 1);
      if (previous === COMMA && comma >= 0) blank(comma, comma + 1);
    }
    previous = byte;
  }
  return { nesting, strict };
}

/** Throws for the first fault, with its line and column, which `JSON.parse` does not give. */
function explainFault(text: string, name: string): never {
  const jsonc = createRequire(import.meta.url)('jsonc-parser') as typeof Jsonc;
  const onError = (code: Jsonc.ParseErrorCode, offset: number, length: number): never => {
    const fault = jsonc.printParseErrorCode(code).replace(/(?<=.)[A-Z]/g, ' $&');
    const found = length > 0 ? `at ${JSON.stringify(text.slice(offset, offset + Math.min(length, 30)))}` : 'at the end';
    const message = `${name} is not valid JSON: ${fault.toLowerCase()} ${found} (${placeOf(text, offset)}).`;
    throw new JobError('invalid-json', message);
  };
  jsonc.visit(text, { onError }, { allowTrailingComma: true });
  throw new JobError('invalid-json', `${name} is not valid JSON.`);
}

/** Valid UTF-8 with no byte-order mark. Bytes that are so already are not copied. */
function asUtf8(source: Uint8Array | string, name: string): Buffer {
  let bytes: Buffer;
  if (typeof source === 'string') bytes = Buffer.from(source);
  else if (encodingOf(source) !== 'utf-8' || !isUtf8(source)) bytes = Buffer.from(decodeTextStrictly(source, name));
  else bytes = Buffer.from(source.buffer, source.byteOffset, source.length);
  while (bytes.toString('utf8', 0, 3) === '\ufeff') bytes = bytes.subarray(3);
  return bytes;
}

/** Reads JSON as people write it. `name` says what it is in messages. Throws `invalid-json` or `limit-exceeded`. */
export function parseJsonText(source: Uint8Array | string, name: string, limits: Limits = DEFAULT_LIMITS): unknown {
  const bytes = asUtf8(source, name);
  const { nesting, strict = bytes } = scan(bytes);
  checkLimit(limits, 'nesting', nesting, `Depth of the JSON in ${name}`);
  try {
    return JSON.parse(strict.toString());
  } catch {
    const text = bytes.toString();
    if (text.trim() === '') throw new JobError('invalid-json', `${name} is empty.`);
    return explainFault(text, name);
  }
}
