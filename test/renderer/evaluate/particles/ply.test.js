import fc from 'fast-check';
import t from 'tap';
import { DEFAULT_LIMITS } from '#renderer/document/limits.js';
import { livingPoints } from '#renderer/evaluate/particles/living-points.js';
import { plyColumns } from '#renderer/evaluate/particles/ply-points.js';
import { readPly } from '#renderer/evaluate/particles/read-ply.js';
import { JobError } from '#renderer/problems.js';
import { loadContext, loadSystem, near } from './systems.js';

const FORMATS = ['ascii', 'binary_little_endian', 'binary_big_endian'];
const WRITERS = { char: 'Int8', uchar: 'Uint8', short: 'Int16', ushort: 'Uint16', int: 'Int32', uint: 'Uint32' };
Object.assign(WRITERS, { float: 'Float32', double: 'Float64' });
const PLACE = { name: 'cache.ply', pointer: '/particles/0/points' };

/** `properties` are lines such as "float x" or "list uchar int corners"; a list's value is an array. */
function writePly(format, elements, newline = '\n') {
  const header = ['ply', `format ${format} 1.0`, 'comment the word end_header ends it'];
  const body = [];
  const put = (type, value) => {
    if (format === 'ascii') return body.push(Buffer.from(`${value} `));
    const view = new DataView(new ArrayBuffer(WRITERS[type].match(/\d+/) / 8));
    view[`set${WRITERS[type]}`](0, value, format === 'binary_little_endian');
    return body.push(Buffer.from(view.buffer));
  };
  for (const { name = 'vertex', properties, rows } of elements) {
    header.push(`element ${name} ${rows.length}`, ...properties.map((line) => `property ${line}`));
    for (const row of rows) {
      properties.forEach((line, k) => {
        const [type, lengthType, itemType] = line.split(' ');
        if (type !== 'list') return put(type, row[k]);
        put(lengthType, row[k].length);
        return row[k].forEach((item) => put(itemType, item));
      });
      if (format === 'ascii') body.push(Buffer.from(newline));
    }
  }
  return Buffer.concat([Buffer.from([...header, 'end_header', ''].join(newline)), ...body]);
}

const floats = (names) => names.split(' ').map((name) => `float ${name}`);
const load = (bytes, limits) => loadSystem({ points: 'cache.ply' }, loadContext({ 'cache.ply': bytes }, limits));

const CACHE = [
  { name: 'face', properties: ['list uchar int corners'], rows: [[[0, 1, 2]], [[]]] },
  {
    properties: [
      ...floats(
        'x y z vx vy vz age lifetime size qx qy qz qw angular_velocity_x angular_velocity_y angular_velocity_z',
      ),
      ...['int id', 'uchar red', 'uchar green', 'uchar blue', 'list uchar short links', 'double heat'],
      ...floats('flow_x flow_y'),
    ],
    rows: [
      [0, 0, 0, 0, 0, 0, 9, 2, 1, 0, 0, 0, 1, 0, 0, 0, 40, 0, 0, 0, [1], 0, 0, 0],
      [1, 2, 3, 4, 5, 6, 0.5, 2, 0.25, 0, 1, 0, 0, 7, 8, 9, 41, 255, 188, 0, [1, 2], -1.5, 10, 20],
    ],
  },
];

for (const format of FORMATS) {
  t.test(`${format}: columns become fields and attributes`, async (t) => {
    for (const newline of ['\n', '\r\n', '\r']) {
      const system = await load(writePly(format, CACHE, newline));
      const { node } = system.at(0);
      const fields = ['index', 'location', 'velocity', 'age', 'lifetime', 'size', 'rotation', 'angularVelocity'];
      t.same(
        fields.flatMap((field) => [...node[field]]),
        [41, 1, 2, 3, 4, 5, 6, 0.5, 2, 0.25, 0, 1, 0, 0, 7, 8, 9],
      );
      t.same([...node.attributes.heat.values, ...node.attributes.flow.values], [-1.5, 10, 20]);
      near(t, node.attributes.color.values, [1, 0.503, 0], 1e-3, 'bytes are sRGB');
      t.match(system.warnings, [{ code: 'ignored-column', message: /"links"/ }]);
    }
  });
}

t.test('faults name the file and the place', async (t) => {
  const points = [{ properties: floats('x y z'), rows: Array(3).fill([1, 2, 3]) }];
  const text = writePly('ascii', points).toString();
  const cases = [
    ['solid cube', /does not begin with "ply"/],
    [text.replace('\nend_header', ''), /no "end_header"/],
    [text.replace('float y', 'quad y'), /line 6: "property quad y"/],
    [text.replace('float z', 'float w'), /no vertex properties "x", "y" and "z"/],
    [text.replace('float z', 'float y'), /two vertex properties named "y"/],
    [text.replace('2 3', '2,5 3'), /"2,5" in place of a number at line 9 \(vertex 1 of 3\)/],
    [text.slice(0, -7), /ends at vertex 3 of 3/],
    [writePly(FORMATS[1], points).subarray(0, -1), /declares 3 vertices, but has only 35 bytes/],
  ];
  for (const [bytes, message] of cases)
    await t.rejects(load(bytes), { code: 'invalid-particles', message, pointer: PLACE.pointer });
  await t.rejects(load(text, { particles: 2 }), { code: 'limit-exceeded' });

  const system = await load(text.replace('1 2 3', 'nan 2 -inf'));
  t.equal(system.at(0).node.count, 2, 'a point that is not finite is left out');
  t.match(system.warnings, [{ code: 'invalid-particles' }]);
});

t.test('ASCII rows that disagree with the header are refused by their line', async (t) => {
  const vertices = { properties: floats('x y z'), rows: Array(3).fill([1, 2, 3]) };
  const faces = { name: 'face', properties: ['list uchar int corners'], rows: [[[0, 1, 2]]] };
  for (const newline of ['\n', '\r\n', '\r']) {
    const fileOf = (elements, ...lines) =>
      String(writePly('ascii', elements, newline)).replace(/(end_header[\r\n]+).*/s, `$1${lines.join(newline)}`);
    const cases = [
      [[vertices], ['1 2 3 9', '1 2 3 9', '1 2 3 9'], /4 values at line 9 \(vertex 1 of 3\), but .* declares 3/],
      [[vertices], ['1 2 3', '', '1 2', '1 2 3 4'], /only 2 values at line 11 \(vertex 2 of 3\)/],
      [[vertices], ['1 2 3', '1 2 3', '1 2 3', '4 5 6'], /more rows than its header declares, from line 12/],
      [[vertices, faces], ['1 2 3', '1 2 3', '1 2 3', '4 5 6', '3 0 1 2'], /line 14 \(face 1 of 1\)/],
      [[vertices, faces], ['1 2 3', '1 2 3', '3 0 1 2'], /4 values at line 13 \(vertex 3 of 3\)/],
    ];
    for (const [elements, lines, message] of cases)
      await t.rejects(load(fileOf(elements, ...lines)), { code: 'invalid-particles', message });
    const untidy = await load(fileOf([vertices, faces], ' 1\t2  3 ', '', '4 5 6', '7 8 9', '', '\x1a'));
    t.same([...untidy.at(0).node.location], [1, 2, 3, 4, 5, 6, 7, 8, 9], 'blank lines and missing faces do no harm');
  }
});

t.test('any table of any types is read back', async (t) => {
  const types = fc.array(fc.constantFrom(...Object.keys(WRITERS)), { minLength: 1, maxLength: 6 });
  const rows = fc.array(fc.array(fc.nat(127), { minLength: 6, maxLength: 6 }), { maxLength: 8 });
  const readsBack = fc.property(fc.constantFrom(...FORMATS), types, rows, (format, types, rows) => {
    const bytes = writePly(format, [{ properties: types.map((type, k) => `${type} c${k}`), rows }]);
    const { columns } = readPly(bytes, PLACE, DEFAULT_LIMITS);
    return types.every((_, k) => columns.get(`c${k}`).values.join() === rows.map((row) => row[k]).join());
  });
  t.doesNotThrow(() => fc.assert(readsBack, { seed: 1, numRuns: 300 }));
});

t.test('a damaged file gives finite particles or a JobError', async (t) => {
  const words = fc.constantFrom(
    '999999999999',
    '-1',
    '1e999',
    'list ',
    '\n',
    'element a 99999999999999\n',
    '__proto__',
  );
  const insert = fc.oneof(words.map(Buffer.from), fc.uint8Array({ maxLength: 4 }));
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(6), insert), { minLength: 1, maxLength: 3 });
  const outcomes = new Set();
  const survives = fc.property(fc.constantFrom(...FORMATS.map((f) => writePly(f, CACHE))), edits, (file, edits) => {
    const bytes = edits.reduce((old, [place, cut, added]) => {
      const at = place % old.length;
      return Buffer.concat([old.subarray(0, at), added, old.subarray(at + cut)]);
    }, file);
    try {
      const node = livingPoints(plyColumns(readPly(bytes, PLACE, DEFAULT_LIMITS), PLACE), 'cache', () => {});
      outcomes.add('read');
      return node.location.length === node.count * 3 && node.location.every(Number.isFinite);
    } catch (error) {
      outcomes.add('refused');
      return error instanceof JobError && error.pointer === PLACE.pointer;
    }
  });
  t.doesNotThrow(() => fc.assert(survives, { seed: 2, numRuns: 3000 }));
  t.equal(outcomes.size, 2, 'both outcomes occur');
});
