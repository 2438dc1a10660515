import t from 'tap';
import { compileFormula } from '#renderer/expressions/formula.js';
import { readImage } from '../../../support/images.js';
import { render } from '../../../support/render.js';
import { gives, near, rowOf, showing, swatch } from './swatches.js';

// The second particle is dead, so places in the draw differ from indices.
const points = {
  location: [
    [0, 0, 1],
    [9, 9, 9],
    [1, 0.1, 2],
  ],
  size: [0.8, 1, 0.9],
  age: [1, 5, 0.25],
  lifetime: [2, 4, 8],
  rotation: [
    [0, 0, 0.6, 0.8],
    [0, 0, 0, 1],
    [0.5, 0.5, 0.5, 0.5],
  ],
  velocity: [
    [1, 2, 3],
    [0, 0, 0],
    [4, 5, 6],
  ],
  angularVelocity: [
    [0.1, 0.2, 0.3],
    [0, 0, 0],
    [7, 8, 9],
  ],
  attributes: {
    heat: [10, 20, 30],
    tint: [
      [1, 0, 0.5],
      [0, 0, 0],
      [0, 1, 0.25],
    ],
  },
};
const random = (index) => compileFormula(`random(${index})`, { pointer: '', typeOf: () => undefined }).evaluate()[0];

t.test('every field comes back as it went in', async (t) => {
  const fields = {
    'particle.index': (i) => i,
    'particle.random': random,
    'particle.age': (i) => points.age[i],
    'particle.lifetime': (i) => points.lifetime[i],
    'particle.size': (i) => points.size[i],
    'particle.location': (i) => points.location[i],
    'particle.rotation.xyz': (i) => points.rotation[i].slice(0, 3),
    'particle.rotation.w': (i) => points.rotation[i][3],
    'particle.velocity': (i) => points.velocity[i],
    'particle.angularVelocity': (i) => points.angularVelocity[i],
    'instancer.heat': (i) => points.attributes.heat[i],
    'instancer.tint': (i) => points.attributes.tint[i],
    'instancer.shared': () => 0.75,
    'instancer.absent': () => 0,
  };
  const texts = Object.keys(fields);
  const { image } = await render(
    rowOf(2, {
      particles: [{ shape: 'box', points, attributes: { shared: 0.75 } }],
      materials: Object.fromEntries(texts.map((text, index) => [`m${index}`, showing(text)])),
      layers: texts.map((_, index) => ({ name: `m${index}`, material: `m${index}` })),
    }),
  );
  texts.forEach((text, layer) =>
    [0, 2].forEach((index, place) =>
      near(t, swatch(image, place, `m${layer}.`), fields[text](index), `${text} of ${index}`),
    ),
  );
});

t.test('what is not a particle reads zero', async (t) => {
  await gives(t, { 'vec3(particle.index, particle.random, particle.age / particle.lifetime) + particle.velocity': 0 });
});

t.test('systems that share a material keep their own values, however long their columns are', async (t) => {
  const count = 20_000;
  const column = (value) => Array.from({ length: count }, (_, index) => value(index));
  const system = (place, shown) => ({
    shape: 'box',
    material: 'm',
    points: {
      location: column((index) => [place, index === shown ? 0 : 10, 0]),
      size: column(() => 0.9),
      velocity: column((index) => [place, index % 1000, Math.floor(index / 1000)]),
    },
  });
  const shown = [0, 2729, 12_345, count - 1];
  const particles = shown.map((index, place) => system(place, index));
  const { image } = await render(rowOf(4, { particles, materials: { m: showing('particle.velocity') } }));
  shown.forEach((index, place) =>
    near(t, swatch(image, place), [place, index % 1000, Math.floor(index / 1000)], `${index}`, 1e-4),
  );
});

t.test("an emitter's values are new in each frame", async (t) => {
  const emitter = { count: 1, duration: 0, lifetime: 10, speed: 0, size: 0.9 };
  const { outputs } = await render(
    rowOf(1, {
      particles: [{ shape: 'box', material: 'm', emitter }],
      materials: { m: showing('particle.age') },
      frames: { start: 1, end: 3, fps: 2 },
    }),
  );
  for (const { bytes, frame } of outputs) near(t, swatch(await readImage(bytes), 0), frame / 2, `frame ${frame}`);
  t.equal(outputs.length, 3);
});
