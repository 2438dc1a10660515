import t from 'tap';
import { MATERIAL_INPUTS } from '#renderer/document/material-inputs.js';
import { oneMesh, paint, QUAD } from '../../../support/gltf.js';
import { readImage } from '../../../support/images.js';
import { render } from '../../../support/render.js';
import { gives, near, rowOf, showing, SIDE, square, swatch, valuesOf } from './swatches.js';

/** From the middle of a square to the centre of the pixel that `swatch` reads. */
const HALF_PIXEL = 0.5 / SIDE;

t.test('the surface', async (t) => {
  await gives(t, {
    'position + 1': [1 + HALF_PIXEL, 1 - HALF_PIXEL, 1],
    'localPosition + 1': [1 + HALF_PIXEL, 1, 1 + HALF_PIXEL],
    'vec3(uv, 0)': [0.5 + HALF_PIXEL, 0.5 + HALF_PIXEL, 0],
    'normal + faceNormal + toCamera': [0, 0, 3],
    vertexColor: 1,
  });
});

t.test("position is the job's, however far the scene is from its origin", async (t) => {
  const far = [100_000, 0, 0];
  const { image } = await render(
    rowOf(1, {
      objects: [square(0, { position: far, material: 'm' })],
      materials: { m: showing('position.x - 99999') },
      camera: { projection: 'orthographic', height: 1, position: [far[0], 0, 5], target: far },
    }),
  );
  near(t, swatch(image, 0), 1 + HALF_PIXEL, 'to float32', 0.01);
});

t.test('no NaN, infinity or negative light reaches the picture', async (t) => {
  const { values } = await valuesOf(['exp(uv.x * 1000) - exp(uv.y * 999)', 'exp(uv.x * 1000)', '-uv.x']);
  t.ok(
    values.flat().every((value) => Number.isFinite(value) && value >= 0),
    `${values}`,
  );
});

t.test('every input gives the same picture as an expression as it does as a constant', async (t) => {
  const constants = Object.entries(MATERIAL_INPUTS).map(([name, input], index) => {
    if (!input.range) return [name, [0.8, 0.3 + index / 100, 0.2]];
    return [name, input.value > 1 ? input.value * 1.1 : 0.3 + index / 100];
  });
  const pictureWith = async (entries) => {
    const job = {
      objects: [{ shape: 'sphere', material: 'm' }],
      materials: { m: { ...Object.fromEntries(entries), alphaMode: 'blend' } },
    };
    const lights = [{ type: 'sun', direction: [1, -1, -1], intensity: 3 }];
    const attributes = Object.fromEntries(constants);
    return (await render(rowOf(1, { ...job, lights, attributes, world: { color: [0.5, 0.5, 0.5] } }, 24))).image;
  };
  const [fixed, computed] = [
    await pictureWith(constants),
    await pictureWith(constants.map(([name]) => [name, `layer.${name}`])),
  ];
  for (const name of 'RGBA') near(t, [...computed.channels[name]], [...fixed.channels[name]], name, 0.01);
  t.ok(fixed.pixel(12, 12)[0] > 0.05);
});

t.test('image textures', async (t) => {
  const texel = (x, y) => [x * 128, y * 255, 0, x ? 255 : 51];
  const files = { 'a.png': await paint(2, 2, texel).png().toBuffer() };
  const image = (fields) => ({ type: 'image', file: 'a.png', ...fields });
  const textures = {
    color: image(),
    data: image({ colorSpace: 'linear' }),
    blocks: image({ colorSpace: 'linear', interpolation: 'nearest', wrap: 'extend' }),
  };
  const cases = {
    'color([0.75, 0.25])': [0.2159, 0, 0],
    'data([1.75, 0.75])': [128 / 255, 1, 0],
    'data([0.25, 0.25]).a': 0.2,
    'data([0.25, 0.5]).g': 0.5,
    'blocks([1.25, 0.51])': [128 / 255, 1, 0],
    'data(uv * 64.25).g': 0.5,
  };
  const { values } = await valuesOf(Object.keys(cases), { textures }, files);
  Object.entries(cases).forEach(([text, expected], place) => near(t, values[place], expected, text, 0.01));
  await t.rejects(valuesOf(['color(uv)'], { textures }), { code: 'missing-file', pointer: '/textures/color/file' });
  await t.rejects(valuesOf(['color(uv)'], { textures }, { 'a.png': Buffer.from('no picture') }), {
    pointer: '/textures/color/file',
  });
});

t.test('voxel and point-density textures', async (t) => {
  const grid = Buffer.concat(
    [Int32Array.of(2, 1, 1, 1), Float32Array.of(0.25, 0.75)].map(({ buffer }) => Buffer.from(buffer)),
  );
  const textures = {
    smoke: { type: 'voxels', file: 'a.bvox', interpolation: 'nearest' },
    cloud: { type: 'pointDensity', particles: 'dust', radius: 1 },
  };
  const particles = [{ name: 'dust', visible: false, points: { location: [[0, 0, 0]], age: [3], lifetime: [4] } }];
  const cases = {
    'smoke([-0.25, 0, 0])': 0.25,
    'smoke([0.25, 0, 0])': 0.75,
    'cloud([2, 0, 0])': 0,
    'cloud([0.2, 0, 0]) > 0.4': 1,
    'vec3(cloud.age(vec3()), cloud.life(vec3()), cloud.speed(vec3()))': [3, 0.75, 0],
  };
  await gives(t, cases, { textures, particles }, { 'a.bvox': grid });
});

t.test('checker and brick are averaged over each pixel', async (t) => {
  const { values } = await valuesOf([
    `checker([uv.x * 2 - ${HALF_PIXEL}, 0.5])`,
    'checker(uv * 1001)',
    'brick(uv * 1001, [1, 0.5], 0.2)',
  ]);
  near(t, values[0], 0.75, 'an edge a quarter of the way across a pixel');
  near(t, values[1], 0.5, 'far squares', 0.01);
  near(t, values[2], 0.8 * 0.6, 'far bricks', 0.02);
});

t.test('bump and normal maps tilt the normal by the slope', async (t) => {
  const encoded = (normal) => normal.map((value) => 0.5 + (0.5 * value) / Math.hypot(...normal));
  await gives(t, {
    '0.5 + 0.5 * bump(position.x * 0.5 - position.y)': encoded([-0.5, 1, 1]),
    '0.5 + 0.5 * bump(uv.x, 0.25)': encoded([-0.25, 0, 1]),
    '0.5 + 0.5 * normalMap([0.75, 0.6, 1])': encoded([0.5, 0.2, 1]),
  });
  const materials = { m: { specular: 0, normal: 'bump(position.x)' } };
  const lights = [{ type: 'sun', direction: [0, 0, -1], intensity: Math.PI, shadow: false }];
  const { image } = await render(rowOf(1, { objects: [square(0, { material: 'm' })], materials, lights }));
  near(t, swatch(image, 0), Math.SQRT1_2, "Lambert's law at 45°", 0.01);
});

for (const alphaMode of ['mask', undefined]) {
  t.test(`an alpha expression cuts shadows, and they follow its attributes (${alphaMode ?? 'blend'})`, async (t) => {
    // The screen is out of the picture, and the sun throws its shadow on the two squares of the wall.
    const job = (alpha, fields) =>
      rowOf(
        2,
        {
          quality: 'standard',
          objects: [
            square(0.5, { scale: 4, material: 'wall' }),
            square(0.5, {
              name: 'screen',
              position: [0.5, 2, 2],
              scale: 2,
              material: 'screen',
              attributes: { side: 1 },
            }),
          ],
          materials: { wall: { specular: 0 }, screen: { alphaMode, alpha } },
          lights: [{ type: 'sun', direction: [0, -1, -1], intensity: Math.PI * Math.SQRT2 }],
          ...fields,
        },
        32,
      );
    const light = (image, prefix) => [0, 1].map((place) => swatch(image, place, prefix)[0]);
    const layers = [
      { name: 'a', attributes: { side: 1 } },
      { name: 'b', attributes: { side: -1 } },
    ];
    const { image } = await render(job('(uv.x - 0.5) * layer.side > 0', { layers }));
    near(t, light(image, 'a.'), [1, 0], 'the right half casts', 0.02);
    near(t, light(image, 'b.'), [0, 1], 'then the left', 0.02);

    const drivers = [{ path: 'objects.screen.attributes.side', expression: '1 - 2 * frame' }];
    const { outputs } = await render(
      job('(uv.x - 0.5) * object.side > 0', { frames: { end: 1 }, animation: { drivers } }),
    );
    near(t, light(await readImage(outputs[1].bytes)), [0, 1], "an object's attribute moves it too", 0.02);
  });
}

t.test("a model's material is adjusted, read or replaced by name", async (t) => {
  const texture = await paint(1, 1, () => [255, 0, 255])
    .png()
    .toBuffer();
  const model = oneMesh(QUAD, (builder) => ({
    name: 'paint',
    pbrMetallicRoughness: { baseColorFactor: [0.5, 1, 0.25, 1], baseColorTexture: builder.texture(texture) },
  })).glb();
  const colorWith = async (paint) => {
    const job = rowOf(1, { model: 'a.glb', materials: { paint: { unlit: true, ...paint } } });
    return swatch((await render(job, { 'a.glb': model })).image, 0);
  };
  near(t, await colorWith({ roughness: 'uv.x' }), [0.5, 0, 0.25], 'other inputs stay');
  near(t, await colorWith({ baseColor: 'original.baseColor.bgr * 2' }), [0.5, 0, 1], 'original.*');
  near(t, await colorWith({ baseColor: 'vec3(0.5)' }), 0.5, 'an expression replaces the texture');
  near(t, await colorWith({ replace: true }), 1, 'replace');
});

t.test('nodes may be constants, and an unlit material shows a constant emission', async (t) => {
  const materials = {
    nodes: { nodes: { gain: 2, tint: [1, 0.5, -0.25] }, ...showing('abs(gain * tint)') },
    glow: { unlit: true, baseColor: [1, 0, 0], emission: [2, 3, 4] },
  };
  const objects = Object.keys(materials).map((material, place) => square(place, { material }));
  const { image } = await render(rowOf(2, { objects, materials }));
  near(t, swatch(image, 0), [2, 1, 0.5], 'constant nodes');
  near(t, swatch(image, 1), [3, 3, 4], 'emission');
});
