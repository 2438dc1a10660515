// JSON on its way between the service and a document process. What is large goes through a file, not through memory.
import fs from 'node:fs';
import { buffer } from 'node:stream/consumers';

export type JsonText = { size: number } & ({ bytes: Uint8Array } | { path: string });

/** Bytes of a task's output file. The end is included, as `createReadStream` takes it. */
export interface Span {
  start: number;
  end: number;
}

const ITEMS_AT_ONCE = 1000;
/** A column of particles lies four levels down: `particles[0].points.location`. Attributes lie one further. */
const DEEPEST_SPLIT = 5;

export const jsonText = (text: string): JsonText => ({ bytes: Buffer.from(text), size: text.length });

export const bytesOf = (text: JsonText): Uint8Array => ('bytes' in text ? text.bytes : fs.readFileSync(text.path));

export const readStart = async (path: string, size: number): Promise<Buffer> =>
  size === 0 ? Buffer.alloc(0) : buffer(fs.createReadStream(path, { end: size - 1, highWaterMark: 1024 ** 2 }));

/** Whether a value has more than `count` values inside it. It stops counting there. A long string counts as many. */
export function holdsMoreThan(value: unknown, count: number): boolean {
  let left = count;
  function exceeds(part: unknown): boolean {
    left -= typeof part === 'string' ? 1 + (part.length >> 4) : 1;
    if (left < 0 || typeof part !== 'object' || part === null) return left < 0;
    return Array.isArray(part) ? part.some(exceeds) : Object.entries(part).some(exceeds);
  }
  return exceeds(value);
}

/** The text of `JSON.stringify`, in pieces, so that a large value is never held a second time as one string. */
function* piecesOf(value: unknown, depth = 0): Generator<string> {
  if (typeof value !== 'object' || depth > DEEPEST_SPLIT || !holdsMoreThan(value, ITEMS_AT_ONCE)) {
    yield JSON.stringify(value);
  } else if (Array.isArray(value)) {
    const step = value.length > ITEMS_AT_ONCE ? ITEMS_AT_ONCE : 1;
    for (let i = 0; i < value.length; i += step) {
      yield i === 0 ? '[' : ',';
      yield* step === 1 ? piecesOf(value[i], depth + 1) : [JSON.stringify(value.slice(i, i + step)).slice(1, -1)];
    }
    yield ']';
  } else {
    const entries = Object.entries(value!).filter(([, child]) => child !== undefined);
    yield '{';
    for (const [i, [key, child]] of entries.entries()) {
      yield `${i === 0 ? '' : ','}${JSON.stringify(key)}:`;
      yield* piecesOf(child, depth + 1);
    }
    yield '}';
  }
}

/** The file in which a task leaves the documents that are too large for Redis. It is made only if there is one. */
export class OutputFile {
  private size = 0;

  constructor(private readonly path: string) {}

  write(value: unknown): Span {
    const start = this.size;
    const file = fs.openSync(this.path, start === 0 ? 'w' : 'a');
    try {
      for (const piece of piecesOf(value)) {
        fs.appendFileSync(file, piece);
        this.size += Buffer.byteLength(piece);
      }
    } finally {
      fs.closeSync(file);
    }
    return { start, end: this.size - 1 };
  }

  /** The value's text if that is at most `longest` characters long, and otherwise its place in the file. */
  writeIfLong(value: unknown, longest: number): string | Span {
    const text = holdsMoreThan(value, 2 * longest) ? undefined : JSON.stringify(value);
    return text !== undefined && text.length <= longest ? text : this.write(value);
  }
}
