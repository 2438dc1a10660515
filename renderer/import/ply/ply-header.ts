import { JobError } from '../../problems.js';

export interface PlyType {
  bytes: number;
  /** Of an unsigned integer type, the value that stands for 1 in a colour. */
  full?: number;
  read(view: DataView, at: number, littleEndian: boolean): number;
}

const char: PlyType = { bytes: 1, read: (view, at) => view.getInt8(at) };
const uchar: PlyType = { bytes: 1, full: 255, read: (view, at) => view.getUint8(at) };
const short: PlyType = { bytes: 2, read: (view, at, little) => view.getInt16(at, little) };
const ushort: PlyType = { bytes: 2, full: 65535, read: (view, at, little) => view.getUint16(at, little) };
const int: PlyType = { bytes: 4, read: (view, at, little) => view.getInt32(at, little) };
const uint: PlyType = { bytes: 4, read: (view, at, little) => view.getUint32(at, little) };
const float: PlyType = { bytes: 4, read: (view, at, little) => view.getFloat32(at, little) };
const double: PlyType = { bytes: 8, read: (view, at, little) => view.getFloat64(at, little) };

const TYPES = new Map(
  Object.entries({
    ...{ char, uchar, short, ushort, int, uint, float, double },
    ...{ int8: char, uint8: uchar, int16: short, uint16: ushort, int32: int, uint32: uint },
    ...{ float32: float, float64: double },
  }),
);

const FORMATS = ['ascii', 'binary_little_endian', 'binary_big_endian'] as const;
const LONGEST_HEADER_BYTES = 1 << 18;

export interface PlyProperty {
  name: string;
  type: PlyType;
  /** Present if the property is a list: the type of its length. */
  lengthType?: PlyType;
}

export interface PlyElement {
  name: string;
  count: number;
  properties: PlyProperty[];
}

export interface PlyHeader {
  format: (typeof FORMATS)[number];
  elements: PlyElement[];
  /** Where the data begin. */
  end: number;
  /** How many lines the header takes. */
  lines: number;
  comments: string[];
}

/** Which file is being read, for messages. */
export interface PlyPlace {
  name: string;
  pointer?: string;
  /** Of its errors. By default, that of a file of particles. */
  code?: string;
}

export const invalidPly = ({ name, pointer, code = 'invalid-particles' }: PlyPlace, fault: string): JobError =>
  new JobError(code, `The PLY file "${name}" ${fault}.`, pointer);

function parseProperty(words: string[]): PlyProperty | undefined {
  const isList = words[0] === 'list';
  if (words.length !== (isList ? 4 : 2)) return undefined;
  const type = TYPES.get(words[isList ? 2 : 0]);
  const lengthType = isList ? TYPES.get(words[1]) : undefined;
  return type && (lengthType || !isList) ? { name: words[words.length - 1], type, lengthType } : undefined;
}

export function readPlyHeader(bytes: Uint8Array, place: PlyPlace): PlyHeader {
  // One character a byte, so that an offset in the text is an offset in the file.
  const text = Buffer.from(bytes.subarray(0, LONGEST_HEADER_BYTES)).toString('latin1');
  const magic = /^(?:\xef\xbb\xbf)?ply[ \t]*(\r?\n|\r)/.exec(text);
  if (!magic) throw invalidPly(place, 'does not begin with "ply"');
  // Binary data may begin with a line feed, so a lone carriage return ends the header only in a file that uses them.
  const lastLine = magic[1] === '\r' ? /\rend_header[ \t]*(?:\r|$)/ : /\nend_header[ \t]*(?:\r?\n|$)/;
  const last = lastLine.exec(text);
  if (!last) throw invalidPly(place, 'has no "end_header" line');

  let format: PlyHeader['format'] | undefined;
  const elements: PlyElement[] = [];
  const texts = Buffer.from(bytes.subarray(0, last.index + 1))
    .toString()
    .split(/\r\n|\r|\n/);
  for (const [index, line] of texts.entries()) {
    const [keyword, ...words] = line.trim().split(/\s+/);
    if (index === 0 || ['', 'comment', 'obj_info'].includes(keyword)) continue;
    const property = keyword === 'property' && parseProperty(words);
    const namedFormat = keyword === 'format' && FORMATS.find((name) => name === words[0]);
    if (namedFormat) format = namedFormat;
    else if (property && elements.length > 0) elements[elements.length - 1].properties.push(property);
    else if (keyword === 'element' && words.length === 2 && /^\d{1,15}$/.test(words[1])) {
      elements.push({ name: words[0], count: Number(words[1]), properties: [] });
    } else throw invalidPly(place, `cannot be read at line ${index + 1}: ${JSON.stringify(line.slice(0, 60))}`);
  }
  if (!format) throw invalidPly(place, 'has no "format" line');
  const comments = texts.flatMap((line) => /^\s*comment\s+(.*\S)/.exec(line)?.[1] ?? []);
  return { format, elements, end: last.index + last[0].length, lines: texts.length, comments };
}
