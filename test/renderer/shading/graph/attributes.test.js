import t from 'tap';
import { GltfBuilder, QUAD } from '../../../support/gltf.js';
import { readImage } from '../../../support/images.js';
import { render } from '../../../support/render.js';
import { gives, near, rowOf, showing, SIDE, square, swatch, valuesOf } from './swatches.js';

const range = (length) => Array.from({ length }, (_, index) => index);

t.test('layer.* is looked up in the layer, the scene and the world, then among the built-ins', async (t) => {
  const { image } = await render(
    rowOf(1, {
      objects: [square(0, { material: 'm' })],
      materials: { m: showing('vec3(layer.a, layer.b, layer.width)') },
      world: { color: [0, 0, 0], attributes: { a: 1, b: 2 } },
      attributes: { a: 3 },
      layers: [{ name: 'plain' }, { name: 'own', attributes: { a: 4, width: 5 } }],
    }),
  );
  near(t, swatch(image, 0, 'plain.'), [3, 2, SIDE], 'one layer of the EXR');
  near(t, swatch(image, 0, 'own.'), [4, 2, 5], 'the other');
});

t.test('values of every width, and missing ones', async (t) => {
  const attributes = { tint: [0.2, 0.4, 0.9], pair: [3, 4], on: true, hex: '#ff8000', 'a "b" */': 7 };
  const cases = (group) => ({
    [`${group}.tint`]: [0.2, 0.4, 0.9],
    [`${group}.pair`]: [3, 4, 0],
    [`${group}.on`]: 1,
    [`${group}.hex`]: [1, 0.2159, 0],
    [`${group}['a "b" */']`]: 7,
    [`${group}.absent`]: 0,
    [`${group}.constructor`]: 0,
    [`f32(${group}.tint)`]: 0.5,
  });
  const { warnings } = await gives(
    t,
    { ...cases('layer'), ...cases('object') },
    { attributes, object: { attributes } },
  );
  t.same(warnings, []);
});

t.test('a name that is nearly right gets a warning', async (t) => {
  const { warnings } = await valuesOf(['layer.glwo'], { attributes: { glow: 1 } });
  t.match(warnings, [{ code: 'unknown-attribute', message: /\/materials\/m0 .*Did you mean "glow"/ }]);
});

t.test('built-in values follow the picture and each view', async (t) => {
  await gives(t, { 'layer.resolution': [2 * SIDE, SIDE, 0], 'layer.cameraPosition': [0.5, 0, 5] });
  const { outputs } = await render({
    ...rowOf(1, { objects: [square(0, { material: 'm' })], time: 1.5 }),
    materials: { m: showing('vec3(layer.fov, layer.cameraPosition.z, time)') },
    camera: undefined,
    views: [20, 35].map((fov, index) => ({ fov, position: [0, 0, 1 + index], target: [0, 0, 0] })),
  });
  near(t, swatch(await readImage(outputs[0].bytes), 0), [20, 1, 1.5], 'the first view');
  near(t, swatch(await readImage(outputs[1].bytes), 0), [35, 2, 1.5], 'the second');
});

t.test('one material reads 600 names', async (t) => {
  const attributes = Object.fromEntries(range(600).map((i) => [`a${i}`, i]));
  // Any name that read another's value would add at least 1.
  const sum = (group) =>
    `0.25 + ${range(600)
      .map((i) => `abs(${group}.a${i}.x - ${i})`)
      .join(' + ')}`;
  await gives(t, { [sum('layer')]: 0.25, [sum('object')]: 0.25 }, { attributes, object: { attributes } });
});

t.test('each of many objects reads its own values', async (t) => {
  const objects = range(700).map((id) => square(id, { material: 'm', attributes: { id, half: id / 2 } }));
  const { image } = await render(
    rowOf(700, { objects, materials: { m: showing('vec3(object.id, object.half, 0)') } }, 2),
  );
  t.same(
    range(700).map((id) => swatch(image, id)),
    range(700).map((id) => [id, id / 2, 0]),
  );
});

t.test('changing values, their widths or their names compiles nothing', async (t) => {
  const job = (name, glow, wear) =>
    valuesOf([`layer.${name} * 0.75 + object.wear`], {
      attributes: { [name]: glow },
      object: { attributes: { wear } },
    });
  t.ok((await job('glow', 1, 0.25)).stats.pipelinesCompiled > 0);
  const { stats, values } = await job('shine', [4, 8, 12], [1, 0, 2]);
  near(t, values[0], [4, 6, 11], 'the new values are read');
  t.equal(stats.pipelinesCompiled, 0);
});

t.test('materials with equal code share a pipeline', async (t) => {
  const attributes = Object.fromEntries(range(6).map((i) => [`a${i}`, i]));
  const { stats } = await gives(t, Object.fromEntries(range(6).map((i) => [`layer.a${i} * 0.375`, i * 0.375])), {
    attributes,
  });
  t.equal(stats.pipelinesCompiled, 1);
});

t.test('a hundred materials that differ only in their numbers share a pipeline', async (t) => {
  // In some of them, two of the numbers are equal.
  const cases = range(100).map((i) => [
    `vec3(${i / 100}, 0.5, ${i % 3} * 0.25) + 0.25`,
    [i / 100 + 0.25, 0.75, (1 + (i % 3)) / 4],
  ]);
  const { stats } = await gives(t, Object.fromEntries(cases));
  t.equal(stats.pipelinesCompiled, 1);
});

t.test("a model's vertex attributes, extras and instance attributes", async (t) => {
  const model = new GltfBuilder();
  const geometry = { ...QUAD, _HEAT: [0, 1, 1, 0], _FLOW: [1, 2, 3, 1, 2, 3, 1, 2, 3, 1, 2, 3] };
  const mesh = (name) => model.mesh(geometry, { material: model.material({ name }) });
  model.node({ mesh: mesh('vertices') });
  model.node({ mesh: mesh('extras'), translation: [1, 0, 0], extras: { wear: 0.25, note: 'text' } });
  const attributes = { TRANSLATION: model.accessor([2, 0, 0, 3, 0, 0], 3), _ID: model.accessor([11, 12]) };
  model.node({ mesh: mesh('instances'), extensions: { EXT_mesh_gpu_instancing: { attributes } } });
  model.json.extensionsUsed = ['EXT_mesh_gpu_instancing'];
  const materials = {
    vertices: showing('vec3(geometry.heat, geometry._FLOW.z, geometry.absent)'),
    extras: showing('vec3(object.wear, object.age, instancer.id)'),
    instances: showing('instancer.id'),
  };
  const objects = [{ model: 'model.glb', attributes: { age: 3 } }];
  const { image } = await render(rowOf(4, { objects, materials }), { 'model.glb': model.glb() });
  near(t, swatch(image, 0), [0.5 + 0.5 / SIDE, 3, 0], 'geometry.* is interpolated');
  near(t, swatch(image, 1), [0.25, 3, 0], 'object.*');
  near(t, [swatch(image, 2)[0], swatch(image, 3)[0]], [11, 12], 'instancer.*');
});

t.test('animated attributes and time reach each frame', async (t) => {
  const { outputs } = await render(
    rowOf(1, {
      objects: [square(0, { name: 'card', material: 'm', attributes: { wear: 0 } })],
      materials: { m: showing('vec3(object.wear, layer.glow, frame)') },
      attributes: { glow: 0 },
      frames: { start: 1, end: 2, fps: 2 },
      animation: {
        drivers: [
          { path: 'objects.card.attributes.wear', expression: 'time * 3' },
          { path: 'attributes.glow', expression: '1 + time' },
        ],
      },
    }),
  );
  near(t, swatch(await readImage(outputs[0].bytes), 0), [1.5, 1.5, 1], 'frame 1');
  near(t, swatch(await readImage(outputs[1].bytes), 0), [3, 2, 2], 'frame 2');
});

t.test('layers as separate images, with hidden objects and an override material', async (t) => {
  const { outputs } = await render(
    rowOf(2, {
      format: 'png',
      toneMap: 'none',
      objects: [square(0, { material: 'm' }), square(1, { name: 'right', material: 'm' })],
      materials: { m: showing('layer.tint'), clay: showing('#0000ff') },
      layers: [
        { name: 'day', attributes: { tint: '#ff0000' } },
        { name: 'night', attributes: { tint: '#00ff00' }, hide: ['right'] },
        { name: 'clay', material: 'clay' },
      ],
    }),
  );
  t.same(
    outputs.map(({ layer }) => layer),
    ['day', 'night', 'clay'],
  );
  const images = await Promise.all(outputs.map(({ bytes }) => readImage(bytes)));
  t.same(
    images.map((image) => swatch(image, 0)),
    [
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
    ],
  );
  t.same(
    images.map((image) => image.pixel(1.5 * SIDE, SIDE / 2)[3]),
    [1, 0, 1],
  );
});
