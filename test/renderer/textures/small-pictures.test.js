import t from 'tap';
import { oneMesh, paint, QUAD } from '../../support/gltf.js';
import { render } from '../../support/render.js';
import { floorScene, mean, worstError } from '../../support/scenes.js';

const UNLIT = { extensions: { KHR_materials_unlit: {} } };
const FRONT = { projection: 'orthographic', height: 1, position: [0, 0, 5], target: [0, 0, 0] };

async function textured(geometry, size, texel, material, sampler) {
  const image = await paint(size, size, texel).png().toBuffer();
  const fields = (builder) => ({
    pbrMetallicRoughness: { baseColorTexture: builder.texture(image, sampler) },
    ...material,
  });
  return { 'm.glb': oneMesh(geometry, fields).glb() };
}
const draw = async (files, side, job) =>
  (
    await render(
      { model: 'm.glb', width: side, height: side, format: 'exr', camera: FRONT, indirect: false, ...job },
      files,
    )
  ).image.channels;

/** White bars one texel in eight, over transparent black. */
const bars = (x) => (x % 8 === 3 ? [255, 255, 255, 255] : [0, 0, 0, 0]);

t.test('thin cut-outs keep their coverage and their colour at any size', async (t) => {
  const files = await textured(QUAD, 256, bars, { ...UNLIT, alphaMode: 'MASK' });
  for (const [side, quality] of [
    [12, 'draft'],
    [24, 'standard'],
    [100, 'standard'],
    [24, 'high'],
  ]) {
    const { R, A } = await draw(files, side, { quality, samples: 4 });
    t.ok(Math.abs(mean(A) - 1 / 8) < 0.015 && Math.abs(mean(R) / mean(A) - 1) < 0.02, `${side} pixels at ${quality}`);
  }
  const { A } = await draw(files, 12);
  t.ok(worstError([...A], (alpha) => alpha - 1 / 8) < 0.01, 'without noise');
});

t.test('a cut-out is still all or nothing: faint texels leave nothing, and the rest are solid', async (t) => {
  const files = await textured(QUAD, 128, (x) => [255, 255, 255, x < 64 ? 100 : 160], { ...UNLIT, alphaMode: 'MASK' });
  for (const side of [16, 200]) {
    const { A } = await draw(files, side);
    t.same([A[side / 4], A[(side * 3) / 4]], [0, 1]);
  }
});

t.test('thin cut-outs shade the floor by their coverage', async (t) => {
  const files = await textured(QUAD, 512, (x) => [255, 255, 255, x % 4 === 0 ? 255 : 0], {
    alphaMode: 'MASK',
    doubleSided: true,
  });
  const objects = [{ model: 'm.glb', position: [-3, 3, 0], rotation: [-90, 0, 0], scale: 2 }];
  const lights = [{ type: 'sun', direction: [1, -1, 0], intensity: Math.PI * Math.SQRT2 }];
  const { image } = await render(floorScene({ objects, lights }), files);
  t.ok(Math.abs(image.pixel(32, 32)[0] - 0.75) < 0.05);
});

t.test('the colour under the transparent texels of a blended texture does not bleed', async (t) => {
  const { R, A } = await draw(await textured(QUAD, 256, bars, { ...UNLIT, alphaMode: 'BLEND' }), 16);
  t.ok(Math.abs(mean(R) / mean(A) - 1) < 0.02);
});

t.test("an atlas's gutters never show", async (t) => {
  const [cells, side] = [8, 256];
  const geometry = { POSITION: [], TEXCOORD_0: [], indices: [] };
  for (let cell = 0; cell < cells * cells; cell++) {
    const at = [cell % cells, Math.floor(cell / cells), 0];
    geometry.POSITION.push(
      ...QUAD.POSITION.map((value, i) => (i % 3 === 2 ? 0 : (value + 0.5 + at[i % 3]) / cells - 0.5)),
    );
    geometry.TEXCOORD_0.push(...QUAD.TEXCOORD_0.map((value, i) => (at[i % 2] + 0.125 + 0.75 * value) / cells));
    geometry.indices.push(...QUAD.indices.map((index) => cell * 4 + index));
  }
  const inIsland = (x) => x % 32 >= 4 && x % 32 < 28;
  const kinds = {
    'a scan with magenta gutters': [[255, 0, 255], UNLIT, { minFilter: 9729 }],
    'a lit model with black ones': [[0, 0, 0], {}],
  };
  const checkered = (x, y) => (inIsland(x) && inIsland(y) ? [0, (((x >> 5) + (y >> 5)) & 1) * 255, 0] : [0, 0, 0]);
  // Every island is black or green. Only the green ones are drawn.
  const greenOnly = { ...geometry, indices: geometry.indices.filter((index) => ((index >> 2) + (index >> 5)) & 1) };
  const { G, A } = await draw(await textured(greenOnly, side, checkered, UNLIT, { minFilter: 9729 }), 29);
  t.ok(worstError([...G.keys()], (i) => G[i] - A[i]) < 0.02, 'nor do neighbouring islands');
  for (const [name, [gutter, material, sampler]] of Object.entries(kinds)) {
    const files = await textured(
      geometry,
      side,
      (x, y) => (inIsland(x) && inIsland(y) ? [128, 255, 128] : gutter),
      material,
      sampler,
    );
    const channels = await draw(files, 29, { passes: ['albedo'] });
    t.ok(worstError([...channels[material === UNLIT ? 'G' : 'Albedo.G']], (value) => value - 1) < 0.02, name);
  }
});
