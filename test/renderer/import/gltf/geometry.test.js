import t from 'tap';
import { GltfBuilder, load, oneMesh, QUAD } from '../../../support/gltf.js';

const primitiveOf = async (builder) => (await load(builder)).nodes[0].primitives[0];
const geometryOf = async (builder) => (await primitiveOf(builder)).geometry;
const attributesOf = (builder) => builder.json.meshes[0].primitives[0].attributes;
const rounded = (values) => [...values].map((value) => Math.round(value * 1e4) / 1e4);

t.test('packed floats are used where they lie in the file', async (t) => {
  const bytes = oneMesh().glb();
  const { positions, indices, bounds } = await geometryOf(bytes);
  t.same([...positions], QUAD.POSITION);
  t.same([...indices], QUAD.indices);
  t.same(bounds, { min: [-0.5, -0.5, 0], max: [0.5, 0.5, 0] });
  t.equal(positions.buffer, bytes.buffer);
  const misaligned = Buffer.concat([Buffer.alloc(1), bytes]).subarray(1);
  t.same([...(await geometryOf(misaligned)).positions], QUAD.POSITION, 'and copied if they are not aligned');
});

t.test('interleaved and quantised attributes become floats', async (t) => {
  const builder = new GltfBuilder();
  const vertices = [
    [1, 2, 3, 0, 32767, -32768, 0, 0],
    [4, 5, 6, 0, 0, 32767, 0, 0],
    [7, 8, -9, 0, 0, 0, 32767, 0],
  ];
  const bufferView = builder.view(Int16Array.from(vertices.flat()), { byteStride: 16 });
  const shorts = (fields) =>
    builder.add('accessors', { bufferView, componentType: 5122, type: 'VEC3', count: 3, ...fields });
  const attributes = {
    POSITION: shorts(),
    NORMAL: shorts({ byteOffset: 8, normalized: true }),
    COLOR_0: builder.accessor(Uint8Array.of(255, 0, 51, 0, 0, 0, 0, 0, 0), 3),
    _HEAT: builder.accessor(Uint16Array.of(300, 400, 500)),
  };
  builder.node({ mesh: builder.add('meshes', { primitives: [{ attributes }] }) });
  const { positions, normals, colors, custom } = await geometryOf(builder);
  t.same([...positions], [1, 2, 3, 4, 5, 6, 7, 8, -9]);
  t.same([...normals], [1, -1, 0, 0, 1, 0, 0, 0, 1]);
  t.same(rounded(colors.subarray(0, 4)), [1, 0, 0.2, 1]);
  t.same(custom, { _HEAT: { values: Float32Array.of(300, 400, 500), components: 1 } });
});

t.test('a sparse accessor replaces elements, of zeros or of a view that stays as it was', async (t) => {
  const builder = oneMesh();
  const sparse = {
    count: 1,
    indices: { bufferView: builder.view(Uint8Array.of(2)), componentType: 5121 },
    values: { bufferView: builder.view(Float32Array.of(7, 8, 9)) },
  };
  const dense = builder.json.accessors[attributesOf(builder).POSITION];
  attributesOf(builder)._DENSE = attributesOf(builder).POSITION;
  attributesOf(builder).POSITION = builder.add('accessors', { ...dense, sparse });
  builder.json.meshes[0].primitives[0].targets = [
    { POSITION: builder.add('accessors', { ...dense, bufferView: undefined, sparse }) },
  ];
  const { geometry, targets } = await primitiveOf(builder);
  t.same([...geometry.positions], QUAD.POSITION.toSpliced(6, 3, 7, 8, 9));
  t.same([...geometry.custom._DENSE.values], QUAD.POSITION);
  t.same([...targets[0].positions], [0, 0, 0, 0, 0, 0, 7, 8, 9, 0, 0, 0]);
});

t.test("every mode becomes a list, in the specification's order", async (t) => {
  const expected = [
    ['points', [0, 1, 2, 3]],
    ['lines', [0, 1, 2, 3]],
    ['lines', [0, 1, 1, 2, 2, 3, 3, 0]],
    ['lines', [0, 1, 1, 2, 2, 3]],
    ['triangles', [0, 1, 2]],
    ['triangles', [0, 1, 2, 1, 3, 2]],
    ['triangles', [1, 2, 0, 2, 3, 0]],
  ];
  for (const [mode, [topology, order]] of expected.entries()) {
    for (const indices of [undefined, [3, 2, 1, 0]]) {
      const builder = new GltfBuilder();
      builder.node({ mesh: builder.mesh({ ...QUAD, _ID: [0, 1, 2, 3], indices }, { mode }) });
      const geometry = await geometryOf(builder);
      const drawn = [...geometry.indices].map((vertex) => geometry.custom._ID.values[vertex]);
      t.same([geometry.topology, drawn], [topology, order.map((place) => indices?.[place] ?? place)], `mode ${mode}`);
    }
  }
});

t.test('bounds hold only the vertices that are drawn', async (t) => {
  const POSITION = [...QUAD.POSITION, 99, 99, 99];
  for (const indices of [QUAD.indices, [0, 1, 2]]) {
    t.same((await geometryOf(oneMesh({ POSITION, indices }))).bounds.max, [0.5, 0.5, 0]);
  }
});

t.test('joints of several sets are joined, and weights sum to one', async (t) => {
  const each = (type, values) => type.from([0, 1, 2, 3].flatMap(() => values));
  const builder = oneMesh({
    ...QUAD,
    JOINTS_0: each(Uint8Array, [1, 200, 0, 0]),
    WEIGHTS_0: each(Uint8Array, [150, 0, 0, 0]),
    JOINTS_1: each(Uint16Array, [2, 0, 0, 0]),
    WEIGHTS_1: each(Uint8Array, [50, 0, 0, 0]),
  });
  const { perVertex, joints, weights } = (await primitiveOf(builder)).influences;
  t.equal(perVertex, 8);
  t.same([...joints.subarray(8, 16)], [1, 0, 0, 0, 2, 0, 0, 0]);
  t.same(rounded(weights.subarray(8, 16)), [0.75, 0, 0, 0, 0.25, 0, 0, 0]);
});

t.test('broken vertex data is mended', async (t) => {
  const lost = await load(oneMesh({ ...QUAD, POSITION: QUAD.POSITION.with(9, NaN) }));
  t.same([...lost.nodes[0].primitives[0].geometry.indices], [0, 1, 2]);
  t.match(lost.warnings, [{ code: 'invalid-value', message: /1 of its triangles were left out/ }]);

  const flawed = { ...QUAD, NORMAL: QUAD.NORMAL.with(2, 0).with(3, NaN), TANGENT: new Array(16).fill(0) };
  const { normals, tangents } = await geometryOf(oneMesh(flawed));
  t.same(rounded(normals), QUAD.NORMAL);
  t.equal(tangents, undefined);
});
