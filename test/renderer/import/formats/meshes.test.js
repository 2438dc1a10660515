// OBJ, STL, PLY and 3MF.
import sharp from 'sharp';
import t from 'tap';
import { linearFromSrgb } from '#renderer/math/color.js';
import {
  binaryStl,
  card3mf,
  CARDS,
  mtl,
  obj,
  package3mf,
  part3mf,
  PRINT,
  TEXTURE_3MF,
  textStl,
} from '../../../support/formats.js';
import { paint } from '../../../support/gltf.js';
import { albedo, inspect, millimetres, read } from './reading.js';

const geometryOf = (model) => model.nodes.flatMap(({ primitives }) => primitives)[0].geometry;
const materialOf = async (text, files) => (await read({ ...CARDS.OBJ, 'card.mtl': text, ...files })).materials[0];
const texelsOf = async ({ image }) => [...(await sharp(image.bytes).ensureAlpha().raw().toBuffer())];
const grey = (...levels) =>
  paint(levels.length, 1, (x) => [levels[x]])
    .png()
    .toBuffer();
const rounded = (values) => Array.from(values, (value) => Math.round(value * 1000) / 1000 || 0);

t.test('a mesh with no normals is smooth, with sharp creases', async (t) => {
  const ring = (i, y) => [Math.cos(((i % 24) * Math.PI) / 12), y, -Math.sin(((i % 24) * Math.PI) / 12)];
  const triangles = Array.from({ length: 24 }, (_, i) => [
    [ring(i, 0), ring(i + 1, 0), ring(i + 1, 1)],
    [ring(i, 0), ring(i + 1, 1), ring(i, 1)],
    [[0, 1, 0], ring(i, 1), ring(i + 1, 1)],
  ]).flat();
  const { positions, normals } = geometryOf(await read({ 'can.stl': binaryStl(triangles) }));
  t.equal(positions.length / 3, 24 * 2 + 25, 'vertices are shared, except along the rim');
  for (let at = 0; at < positions.length; at += 3) {
    const ideal = normals[at + 1] > 0.5 ? [0, 1, 0] : [positions[at], 0, positions[at + 2]];
    if (ideal.some((value, axis) => Math.abs(value - normals[at + axis]) > 1e-4))
      t.fail(`the normal of vertex ${at / 3}`);
  }
});

t.test('a concave polygon keeps its outline and its winding', async (t) => {
  const corners = [
    [2, 0],
    [2, 1],
    [1, 1],
    [1, 2],
    [0, 2],
    [0, 0],
  ];
  const text = `${corners.map(([x, y]) => `v ${x} ${y} 0`).join('\n')}\nf -6 -5 -4 \\\n -3 -2 -1`;
  const { positions: p, indices } = geometryOf(await read({ 'l.obj': text }));
  const areas = Array.from({ length: indices.length / 3 }, (_, i) => {
    const [a, b, c] = [...indices.subarray(i * 3, i * 3 + 3)].map((vertex) => vertex * 3);
    return ((p[b] - p[a]) * (p[c + 1] - p[a + 1]) - (p[b + 1] - p[a + 1]) * (p[c] - p[a])) / 2;
  });
  t.ok(areas.every((area) => area > 0));
  t.equal(
    areas.reduce((sum, area) => sum + area),
    3,
  );
});

t.test('an OBJ finds its files as people name them', async (t) => {
  const clean = await inspect(CARDS.OBJ);
  const saved = [
    { 'card.obj': obj('My Card.MTL'), 'my card.mtl': mtl('-bm 1 -s 1 1 1 My Print.PNG'), 'my print.png': PRINT },
    {
      'card.obj': obj('"D:\\work\\card.mtl"'),
      'card.mtl': mtl('C:\\Users\\me\\maps\\print.png'),
      'maps/print.png': PRINT,
    },
    {
      'card.obj': obj('other.mtl lib/card.mtl'),
      'other.mtl': 'newmtl Other',
      'lib/card.mtl': mtl(),
      'lib/print.png': PRINT,
    },
    { 'renamed.obj': obj('untitled.mtl'), 'renamed.mtl': mtl(), 'print.png': PRINT },
    {
      'card.obj': obj('caf\u00e9.mtl'),
      'cafe\u0301.mtl': Buffer.from(mtl('\u00e9.png'), 'latin1'),
      '\u00e9.png': PRINT,
    },
  ];
  for (const files of saved) t.strictSame(await inspect(files), clean, Object.keys(files).join());
  const alone = await inspect({ 'card.obj': obj() });
  t.match(alone, { materials: [{ name: 'Print' }], warnings: [{ code: 'missing-material', message: 'card.mtl' }] });
});

t.test('groups, lines, points, colours and surveyed coordinates of an OBJ', async (t) => {
  const corners = 'v 500000.001 0 0 1 0 0\nv 500000.002 0 0 0 1 0\nv 500000.001 0.001 0 0 0 0.5\n';
  const found = await inspect({ 'a.obj': `${corners}o Car\ng Left door\nf 1 2 3\ng Trim\nl 1 2 3\np 1\n` });
  t.match(found, {
    triangles: 1,
    lines: 2,
    points: 1,
    nodes: [{ name: 'Car' }, { name: 'Left door', parent: 0 }, { name: 'Trim' }],
  });
  t.strictSame(millimetres(found.bounds), [500000001, 0, 0, 500000002, 1, 0]);
  const cloud = geometryOf(await read({ 'a.obj': corners }));
  t.equal(cloud.topology, 'points');
  t.strictSame(rounded(cloud.colors), [1, 0, 0, 1, 0, 1, 0, 1, 0, 0, 0.214, 1]);
});

t.test('an error names the line', async (t) => {
  const cases = [
    [{ 'a.obj': 'v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 4' }, /a\.obj: line 4 names the vertex "4", and 3 come before it/],
    [{ 'a.obj': 'v 0 0 0\r\nv 1 zero 0' }, /line 2 needs a number/],
    [{ 'a.obj': 'mtllib a.mtl' }, /no faces, lines or points/],
    [{ 'a.stl': textStl().replace('vertex 1 0 0', 'vertex 1 0') }, /line 5 is not a vertex/],
    [{ 'a.ply': CARDS.PLY['card.ply'].replace('4 0 1 2 3', '4 0 1 2 9') }, /out of range in face 1: 9/],
    [{ 'a.3mf': package3mf(part3mf(card3mf(-1).replace('v3="2"', 'v3="7"'))) }, /line \d+ names vertex 7/],
    [
      {
        'a.3mf': package3mf(
          part3mf('<object id="1"><components><component objectid="1"/></components></object>', '<item objectid="1"/>'),
        ),
      },
      /component of itself/,
    ],
  ];
  for (const [files, message] of cases) await t.rejects(read(files), { code: 'invalid-model', message });
});

t.test("an MTL's values", async (t) => {
  const phong = await materialOf('newmtl Print\nKd 0.5 0.5 0.5\nKs 1 1 1\nNs 30\nd 0.25\nKe 0 0 1');
  t.match(phong, {
    alphaMode: 'blend',
    values: { baseColor: [linearFromSrgb(0.5)], roughness: 0.5, metallic: 0, alpha: 0.25, emission: [0, 0, 1] },
  });
  const blender = await materialOf('# Blender 3.4 MTL File\nnewmtl Print\nKd 0.5 0.5 0.5\nNs 250\nKa 1 1 1\nillum 3');
  t.match(blender.values, { baseColor: [0.5], roughness: 0.5, metallic: 1 });
  t.match(await materialOf('newmtl Print\nPr 0.2\nPm 0.7\nTr 1'), {
    alphaMode: 'opaque',
    values: { roughness: 0.2, metallic: 0.7 },
  });
  const invisible = await read({ ...CARDS.OBJ, 'card.mtl': 'newmtl Print\nd 0' });
  t.match(invisible, {
    materials: [{ alphaMode: 'opaque' }],
    warnings: [{ code: 'invisible-materials', message: '"repair": false' }],
  });
  const moved = await albedo({ ...CARDS.OBJ, 'card.mtl': mtl('-s 0.5 0.5 -o 0.5 0 print.png') });
  t.strictSame(moved.at(-0.5, 0.75), [220, 220, 0], 'the lower right quarter fills the card');
});

t.test('separate maps are packed as glTF has them', async (t) => {
  const files = { 'color.png': await grey(10, 20), 'a.png': await grey(30, 40), 'b.png': await grey(50, 60) };
  const { textures, alphaMode } = await materialOf(
    'newmtl Print\nmap_Kd color.png\nmap_d a.png\nmap_Pr a.png\nmap_Pm b.png',
    files,
  );
  t.equal(alphaMode, 'blend');
  t.strictSame(await texelsOf(textures.baseColor), [10, 10, 10, 30, 20, 20, 20, 40]);
  t.strictSame(await texelsOf(textures.metallicRoughness), [255, 30, 50, 255, 255, 40, 60, 255]);

  const ramp = await paint(64, 64, (x, y) => [x * 2 + y * 2])
    .png()
    .toBuffer();
  const bumped = await materialOf('newmtl Print\nbump ramp.png -bm 3', { 'ramp.png': ramp });
  const [right, up] = (await texelsOf(bumped.textures.normal)).slice((32 * 64 + 32) * 4);
  t.ok(right < 128 && up >= 128 && bumped.values.normalScale === 3, 'normals lean away from higher ground');
  const flat = await paint(2, 2, () => [128, 128, 255])
    .png()
    .toBuffer();
  const mapped = await materialOf('newmtl Print\nmap_Bump flat.png', { 'flat.png': flat });
  t.equal(mapped.textures.normal.image.bytes, flat, 'a normal map in the bump slot is used as it is');
});

t.test('TGA and BMP textures', async (t) => {
  // One column, stored from the bottom up as blue, green and red.
  const tga = Buffer.of(0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 2, 0, 24, 0, 255, 0, 0, 0, 0, 255);
  const header = Buffer.from(Uint32Array.of(62, 0, 54, 40, 1, 2, 1 | (24 << 16), 0, 8, 0, 0, 0, 0).buffer);
  const bmp = Buffer.concat([Buffer.from('BM'), header, Buffer.of(255, 0, 0, 0, 0, 0, 255, 0)]);
  for (const image of [tga, bmp]) {
    const { textures } = await materialOf(mtl(), { 'print.png': image });
    t.strictSame(await texelsOf(textures.baseColor), [255, 0, 0, 255, 0, 0, 255, 255]);
  }
  t.match((await read({ ...CARDS.OBJ, 'print.png': tga.subarray(0, 19) })).warnings, [{ code: 'unreadable-texture' }]);
});

t.test('colours of an STL, in both conventions', async (t) => {
  const colorOf = async (...rest) =>
    geometryOf(await read({ 'a.stl': binaryStl(undefined, ...rest) })).colors?.slice(0, 3);
  t.strictSame(rounded(await colorOf('VisCAM', 0x8000 | (31 << 10))), [1, 0, 0]);
  t.strictSame(rounded(await colorOf('COLOR=\0\0\0\xff', 31)), [1, 0, 0]);
  t.equal(await colorOf('', 0), undefined);
});

t.test('a binary PLY with colours on its faces, and a point cloud', async (t) => {
  const xyz = 'property float x\nproperty float y\nproperty float z\n';
  const rgb = 'property uchar red\nproperty uchar green\nproperty uchar blue\n';
  const header = `ply\nformat binary_big_endian 1.0\nelement vertex 3\n${xyz}element face 1\nproperty list uchar uchar vertex_index\n${rgb}end_header\n`;
  const corners = Buffer.from(Float32Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0).buffer).swap32();
  const mesh = geometryOf(
    await read({ 'a.ply': Buffer.concat([Buffer.from(header), corners, Buffer.of(3, 0, 1, 2, 10, 128, 255)]) }),
  );
  t.strictSame(rounded(mesh.colors.subarray(8)), [0.003, 0.216, 1, 1]);
  const cloud = `ply\nformat ascii 1.0\nelement vertex 2\n${xyz}${rgb}element face 0\nend_header\n0 0 0 255 0 0\n1 2 3 0 0 0\n`;
  t.match(await inspect({ 'a.ply': cloud }), { points: 2, bounds: { max: [1, 2, 3] } });
});

t.test('a 3MF with parts, components and layers', async (t) => {
  const components =
    '<object id="9"><components><component p:path="/3D/Objects/card.model" objectid="9" transform="1 0 0 0 1 0 0 0 1 0 0 2000"/></components></object>';
  const bases = `<basematerials id="3">${'<base name="Red PLA" displaycolor="#FF0000"/>'.repeat(4)}</basematerials>`;
  const sliced = package3mf(
    part3mf(components, '<item objectid="9"/><item objectid="9" transform="2 0 0 0 1 0 0 0 1 0 0 0"/>'),
    {
      '3D/Objects/card.model': part3mf(bases + card3mf(3)),
    },
  );
  const found = await inspect({ 'a.3mf': sliced });
  t.match(found, { triangles: 4, materials: [{ name: 'Red PLA' }] });
  t.strictSame(millimetres(found.bounds), [-2000, 2000, 0, 2000, 3000, 0]);

  const multi = [0, 1, 2, 3].map((corner) => `<m:multi pindices="0 ${corner}"/>`).join('');
  const layers = `<m:colorgroup id="4"><m:color color="#0000FF"/></m:colorgroup><m:multiproperties id="5" pids="4 2">${multi}</m:multiproperties>`;
  const sticker = await paint(8, 1, (x) => [255, 0, 0, x < 4 ? 255 : 0])
    .png()
    .toBuffer();
  const coated = package3mf(part3mf(TEXTURE_3MF + layers + card3mf(5), '<item objectid="9"/>'), {
    '3D/Textures/print.png': sticker,
  });
  const { at } = await albedo({ 'a.3mf': coated });
  t.strictSame(
    [at(-0.5, 0.5), at(0.5, 0.5)],
    [
      [255, 0, 0],
      [0, 0, 255],
    ],
    'the colour shows through the texture',
  );
});
