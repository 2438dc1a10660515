// Writes FBX, as text or binary. A record is `[name, values, ...records]`; a BigInt is an id, and a list is an array.
import { deflateSync } from 'node:zlib';

const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
const tagged = (tag, ...parts) => Buffer.concat([Buffer.from(tag), ...parts]);

function binaryValue(value) {
  if (typeof value === 'bigint') return tagged('L', Buffer.from(BigInt64Array.of(value).buffer));
  if (typeof value === 'number') return tagged('D', Buffer.from(Float64Array.of(value).buffer));
  if (Buffer.isBuffer(value)) return tagged('R', words(value.length), value);
  if (Array.isArray(value)) {
    const packed = deflateSync(Float64Array.from(value));
    return tagged('d', words(value.length, 1, packed.length), packed);
  }
  const text = Buffer.from(value.replace(/^(\w+)::(.*)/, '$2\0\x01$1'));
  return tagged('S', words(text.length), text);
}

function binaryRecords(records, start) {
  let bytes = Buffer.alloc(0);
  for (const [name, values, ...inner] of records) {
    const listed = Buffer.concat(values.map(binaryValue));
    const innerStart = start + bytes.length + 13 + name.length + listed.length;
    const body = inner.length > 0 ? binaryRecords(inner, innerStart) : Buffer.alloc(0);
    const head = [words(innerStart + body.length, values.length, listed.length), Buffer.of(name.length)];
    bytes = Buffer.concat([bytes, ...head, Buffer.from(name), listed, body]);
  }
  return Buffer.concat([bytes, Buffer.alloc(13)]);
}

export function binaryFbx(records) {
  const header = tagged('Kaydara FBX Binary  \0\x1a\0', words(7400));
  return Buffer.concat([header, binaryRecords(records, header.length), Buffer.alloc(160)]);
}

function textLines([name, values, ...inner], tabs) {
  if (Array.isArray(values[0]))
    return [`${tabs}${name}: *${values[0].length} {`, `${tabs}\ta: ${values[0]}`, `${tabs}}`];
  if (Buffer.isBuffer(values[0])) return [`${tabs}${name}: ,`, ` "${values[0].toString('base64')}"`];
  const line = `${tabs}${name}: ${values.map((value) => (typeof value === 'string' ? `"${value}"` : value)).join(',')}`;
  return inner.length === 0
    ? [line]
    : [`${line} {`, ...inner.flatMap((one) => textLines(one, `${tabs}\t`)), `${tabs}}`];
}

export const textFbx = (records) =>
  ['; FBX 7.4.0 project file', ...records.flatMap((record) => textLines(record, '')), ''].join('\n');

/** `properties` gives a type and its values by name. */
export const properties = (table) => [
  'Properties70',
  [],
  ...Object.entries(table).map(([name, [type, ...values]]) => ['P', [name, type, '', '', ...values]]),
];

/** A whole file's records. Each connection is a child's id, its parent's, and perhaps the property that it feeds. */
export const fbxRecords = (objects, connections, settings = {}) => [
  ['FBXHeaderExtension', [], ['FBXVersion', [7400]], ['Creator', ['Firstlight tests']]],
  ['GlobalSettings', [], properties({ UnitScaleFactor: ['double', 100], ...settings })],
  ['Objects', [], ...objects],
  [
    'Connections',
    [],
    ...connections.map(([from, to, property]) => [
      'C',
      [property ? 'OP' : 'OO', BigInt(from), BigInt(to), ...(property ? [property] : [])],
    ]),
  ],
];
