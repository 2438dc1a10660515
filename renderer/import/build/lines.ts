import { isUtf8 } from 'node:buffer';
import { decodeText } from '../../document/text.js';

const CHUNK_BYTES = 2 ** 22;

/** Text in UTF-8, in UTF-16 or else in Windows' Western code page, which older exporters write their names in. */
export function textOf(bytes: Uint8Array): string {
  const isUtf16 = bytes[0] >= 0xfe || bytes[0] === 0 || bytes[1] === 0;
  if (isUtf16 || isUtf8(bytes)) return decodeText(bytes);
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
}

/** A file's text in pieces that end with a line, since a scan can be longer than the longest string. */
export function* chunksOf(bytes: Uint8Array): Generator<string> {
  if (bytes.subarray(0, 4).includes(0)) return yield decodeText(bytes);
  for (let start = 0, end; start < bytes.length; start = end) {
    end = bytes.indexOf(10, start + CHUNK_BYTES) + 1 || bytes.length;
    yield textOf(bytes.subarray(start, end));
  }
}

/** Visits each line that is not blank, trimmed, with its number. A backslash at a line's end joins the next to it. */
export function eachLine(bytes: Uint8Array, visit: (line: string, number: number) => void): void {
  let number = 0;
  let begun = '';
  for (const chunk of chunksOf(bytes)) {
    const lines = chunk.split(/\r\n|\r|\n/);
    if (lines.at(-1) === '') lines.pop();
    for (const text of lines) {
      const line = (begun + text).trim();
      number++;
      begun = line.endsWith('\\') && !line.startsWith('#') ? `${line.slice(0, -1)} ` : '';
      if (line !== '' && begun === '') visit(line, number);
    }
  }
}

/** A number as exporters print it, with a decimal comma or as C's "nan" and "1.#IND". Undefined for anything else. */
export function numberOf(word: string | undefined): number | undefined {
  if (!word) return undefined;
  const value = Number(word);
  if (!Number.isNaN(value)) return value;
  if (/^[-+]?\d+,\d+(e[-+]?\d+)?$/i.test(word)) return Number(word.replace(',', '.'));
  return /^[-+]?(nan|inf|1\.#)/i.test(word) ? NaN : undefined;
}

export const quoted = (text: string): string => JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
