import { generateTangents } from 'mikktspace';
import t from 'tap';
import { load, oneMesh, paint, QUAD } from '../../../support/gltf.js';

const image = await paint(1, 1, () => [128, 128, 255])
  .png()
  .toBuffer();

async function normalMapped(geometry, transform) {
  const extensions = { KHR_texture_transform: transform };
  const model = await load(
    oneMesh(geometry, (builder) => ({ normalTexture: { ...builder.texture(image), extensions } })),
  );
  return model.nodes[0].primitives[0].geometry;
}

/** Part of a sphere whose UVs are warped, and mirrored down the middle. */
function mirroredPatch(side) {
  const patch = { POSITION: [], TEXCOORD_0: [], indices: [] };
  for (let y = 0; y <= side; y++) {
    for (let x = 0; x <= side; x++) {
      const [a, b] = [(2 * x) / side - 1, (2 * y) / side - 1];
      patch.POSITION.push(Math.sin(a) * Math.cos(b), Math.sin(b), Math.cos(a) * Math.cos(b));
      patch.TEXCOORD_0.push(Math.abs(a) + 0.2 * b * b, 0.3 * a * a - b);
      const i = y * (side + 1) + x;
      if (x < side && y < side) patch.indices.push(i, i + 1, i + side + 2, i, i + side + 2, i + side + 1);
    }
  }
  return { ...patch, NORMAL: patch.POSITION };
}

t.test("an upright image has its tangent to the right and its bitangent up, as in glTF's normal maps", async (t) => {
  t.same([...(await normalMapped(QUAD)).tangents.subarray(0, 4)], [1, 0, 0, 1]);
});

t.test('a texture transform turns the frame with the image', async (t) => {
  const frame = async (transform) => [...(await normalMapped(QUAD, transform)).tangents.subarray(0, 4)].map(Math.round);
  t.same(await frame({ scale: [-2, 1] }), [-1, 0, 0, -1]);
  // The image's U then grows with the mesh's V, which runs down.
  t.same(await frame({ rotation: Math.PI / 2 }), [0, -1, 0, 1]);
});

t.test('tangents are those of MikkTSpace, and only the mirror seam is split', async (t) => {
  const patch = mirroredPatch(8);
  const corners = (values, width, indices) =>
    Float32Array.from([...indices].flatMap((vertex) => [...values.slice(vertex * width, (vertex + 1) * width)]));
  const [positions, uvs] = [corners(patch.POSITION, 3, patch.indices), corners(patch.TEXCOORD_0, 2, patch.indices)];
  const expected = generateTangents(positions, positions, uvs).map((value, i) => (i % 4 === 3 ? -value : value));

  const geometry = await normalMapped(patch);
  t.same(corners(geometry.positions, 3, geometry.indices), positions);
  const worst = Math.max(
    ...corners(geometry.tangents, 4, geometry.indices).map((value, i) => Math.abs(value - expected[i])),
  );
  t.ok(worst < 0.01, `off by ${worst}`);
  t.equal(geometry.positions.length / 3, 9 * 9 + 9);
});

t.test("a file's own tangents are kept, and none are made without a use", async (t) => {
  const TANGENT = [0, 1, 2, 3].flatMap(() => [0, 1, 0, -1]);
  t.same([...(await normalMapped({ ...QUAD, TANGENT })).tangents], TANGENT);
  t.equal((await load(oneMesh())).nodes[0].primitives[0].geometry.tangents, undefined);
});
