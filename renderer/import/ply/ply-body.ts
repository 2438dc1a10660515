// The rows that follow a PLY header. In an ASCII file each row is one line, and a line that disagrees with the header
// is refused, since reading on would shift every later value into the wrong column.
import { invalidPly, type PlyElement, type PlyHeader, type PlyPlace, type PlyType } from './ply-header.js';

/** Gives a file's numbers in order. Every method but `bytesLeft` throws a `JobError` that names the place. */
export interface PlyBody {
  bytesLeft(): number;
  beginRow(element: PlyElement, row: number): void;
  next(type: PlyType): number;
  endRow(): void;
  /** Call after the last declared row. */
  endFile(): void;
}

const [LINE_FEED, CARRIAGE_RETURN, SPACE] = [10, 13, 32];
const LONGEST_NUMBER = 400;

const nameOfRow = ({ name, count }: PlyElement, row: number): string => `${name} ${row + 1} of ${count}`;

function binaryBody(body: Uint8Array, littleEndian: boolean, place: PlyPlace): PlyBody {
  const view = new DataView(body.buffer, body.byteOffset, body.length);
  let element: PlyElement;
  let [at, row] = [0, 0];
  return {
    bytesLeft: () => body.length - at,
    beginRow(ofElement, index) {
      element = ofElement;
      row = index;
    },
    next(type) {
      if ((at += type.bytes) > body.length) throw invalidPly(place, `ends at ${nameOfRow(element, row)}`);
      return type.read(view, at - type.bytes, littleEndian);
    },
    endRow() {},
    endFile() {},
  };
}

function parseNumber(word: string): number | undefined {
  const value = word.length < LONGEST_NUMBER ? Number(word) : NaN;
  if (!Number.isNaN(value) || /^[-+]?nan$/i.test(word)) return value;
  if (/^[-+]?inf(inity)?$/i.test(word)) return word[0] === '-' ? -Infinity : Infinity;
  return undefined;
}

class AsciiBody implements PlyBody {
  private at = 0;
  private element!: PlyElement;
  private row = 0;
  private valuesInRow = 0;

  constructor(
    private readonly text: Buffer,
    private line: number,
    private readonly place: PlyPlace,
  ) {
    this.skipToNextRow();
  }

  bytesLeft(): number {
    return this.text.length - this.at;
  }

  beginRow(element: PlyElement, row: number): void {
    if (this.bytesLeft() === 0) throw invalidPly(this.place, `ends at ${nameOfRow(element, row)}`);
    this.element = element;
    this.row = row;
    this.valuesInRow = 0;
  }

  next(): number {
    const word = this.nextWord();
    if (word === '') throw this.fault(`has only ${this.valuesInRow} values`, ', fewer than its header declares');
    const value = parseNumber(word);
    if (value === undefined) throw this.fault(`has ${JSON.stringify(word.slice(0, 30))} in place of a number`);
    this.valuesInRow++;
    return value;
  }

  endRow(): void {
    let found = this.valuesInRow;
    while (this.nextWord() !== '') found++;
    if (found > this.valuesInRow) {
      throw this.fault(`has ${found} values`, `, but its header declares ${this.valuesInRow}`);
    }
    this.skipToNextRow();
  }

  endFile(): void {
    if (this.bytesLeft() === 0) return;
    throw invalidPly(this.place, `has more rows than its header declares, from line ${this.line} on`);
  }

  /** Gives an empty string at the end of the line. */
  private nextWord(): string {
    const { text } = this;
    let { at } = this;
    while (text[at] <= SPACE && text[at] !== LINE_FEED && text[at] !== CARRIAGE_RETURN) at++;
    const start = at;
    while (text[at] > SPACE && at - start < LONGEST_NUMBER) at++;
    this.at = at;
    return text.toString('latin1', start, at);
  }

  private skipToNextRow(): void {
    const { text } = this;
    for (; text[this.at] <= SPACE; this.at++) {
      const byte = text[this.at];
      if (byte === LINE_FEED || (byte === CARRIAGE_RETURN && text[this.at + 1] !== LINE_FEED)) this.line++;
    }
  }

  private fault(what: string, contrast = ''): Error {
    return invalidPly(this.place, `${what} at line ${this.line} (${nameOfRow(this.element, this.row)})${contrast}`);
  }
}

export function openPlyBody(file: Uint8Array, { format, end, lines }: PlyHeader, place: PlyPlace): PlyBody {
  const body = Buffer.from(file.buffer, file.byteOffset + end, file.length - end);
  if (format === 'ascii') return new AsciiBody(body, lines + 1, place);
  return binaryBody(body, format === 'binary_little_endian', place);
}
