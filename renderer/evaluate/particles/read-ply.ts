import { checkLimit, type Limits } from '../../document/limits.js';
import { invalidPly, readPlyHeader, type PlyElement, type PlyPlace, type PlyType } from './ply-header.js';

export interface PlyColumn {
  type: PlyType;
  values: Float32Array;
}

/** The scalar properties of a PLY file's vertices. */
export interface PlyVertices {
  count: number;
  columns: Map<string, PlyColumn>;
  /** List properties of the vertices, which are passed over. */
  lists: string[];
}

/** The numbers of the file's body, in order. `next` gives undefined at the end, and text that is no number as it is. */
interface Values {
  bytesLeft(): number;
  next(type: PlyType): number | string | undefined;
}

function binaryValues(body: Uint8Array, littleEndian: boolean): Values {
  const view = new DataView(body.buffer, body.byteOffset, body.length);
  let at = 0;
  return {
    bytesLeft: () => body.length - at,
    next: (type) => ((at += type.bytes) > body.length ? undefined : type.read(view, at - type.bytes, littleEndian)),
  };
}

const SPACE = 32;
const LONGEST_NUMBER = 400;

function parseNumber(word: string): number | string {
  const value = word.length < LONGEST_NUMBER ? Number(word) : NaN;
  if (!Number.isNaN(value) || /^[-+]?nan$/i.test(word)) return value;
  return /^[-+]?inf(inity)?$/i.test(word) ? (word[0] === '-' ? -Infinity : Infinity) : word;
}

function asciiValues(body: Uint8Array): Values {
  const text = Buffer.from(body.buffer, body.byteOffset, body.length);
  let at = 0;
  return {
    bytesLeft: () => body.length - at,
    next() {
      while (at < body.length && body[at] <= SPACE) at++;
      const start = at;
      while (at < body.length && body[at] > SPACE && at - start < LONGEST_NUMBER) at++;
      return at === start ? undefined : parseNumber(text.toString('latin1', start, at));
    },
  };
}

/** Reads every row of an element, and keeps the properties that have an array in `into`. */
function readElement(values: Values, element: PlyElement, into: (Float32Array | undefined)[], place: PlyPlace): void {
  const { name, count, properties } = element;
  let row = 0;
  const next = (type: PlyType): number => {
    const value = values.next(type);
    if (typeof value === 'number') return value;
    const fault = value === undefined ? 'ends' : `has ${JSON.stringify(value.slice(0, 30))} in place of a number`;
    throw invalidPly(place, `${fault} at ${name} ${row + 1} of ${count}`);
  };
  for (; row < count && properties.length > 0; row++) {
    for (let k = 0; k < properties.length; k++) {
      const { type, lengthType } = properties[k];
      if (lengthType) for (let left = next(lengthType); left > 0; left--) next(type);
      else {
        const value = next(type);
        const column = into[k];
        if (column) column[row] = value;
      }
    }
  }
}

/** Reads ASCII and binary PLY of either byte order. Faces and other elements are passed over. Throws `JobError`. */
export function readPly(bytes: Uint8Array, place: PlyPlace, limits: Limits): PlyVertices {
  const { format, elements, end } = readPlyHeader(bytes, place);
  const vertices = elements.find(({ name }) => name === 'vertex');
  if (!vertices) throw invalidPly(place, 'has no "vertex" element');
  const { count, properties } = vertices;
  checkLimit(limits, 'particles', count, `Vertices in "${place.name}"`, place.pointer);

  const body = bytes.subarray(end);
  const values = format === 'ascii' ? asciiValues(body) : binaryValues(body, format === 'binary_little_endian');
  for (const element of elements.slice(0, elements.indexOf(vertices))) readElement(values, element, [], place);

  // Checked before anything is allocated, so that a header cannot ask for more memory than its file justifies.
  const rowBytes = properties.reduce((sum, p) => sum + (format === 'ascii' ? 1 : (p.lengthType ?? p.type).bytes), 0);
  if (count * rowBytes > values.bytesLeft()) {
    throw invalidPly(place, `declares ${count} vertices, but has only ${values.bytesLeft()} bytes for them`);
  }
  const columns = new Map<string, PlyColumn>();
  const into = properties.map(({ name, type, lengthType }) => {
    if (columns.has(name)) throw invalidPly(place, `has two vertex properties named ${JSON.stringify(name)}`);
    if (!lengthType) columns.set(name, { type, values: new Float32Array(count) });
    return columns.get(name)?.values;
  });
  readElement(values, vertices, into, place);
  return { count, columns, lists: properties.filter((p) => p.lengthType).map(({ name }) => name) };
}
