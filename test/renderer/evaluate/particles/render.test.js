import t from 'tap';
import { render } from '../../../support/render.js';
import { near } from './systems.js';

const MATTE = { baseColor: [1, 1, 1], metallic: 0, roughness: 1, specular: 0 };
const FLOOR = { shape: 'plane', scale: 8, material: 'matte' };
/** Eight metres of floor from above, at four pixels a metre, in a sun that gives it a radiance of 1. */
const BASE = {
  ...{ width: 32, height: 32, format: 'exr', world: { color: [0, 0, 0] } },
  camera: { position: [0, 9, 0], rotation: [-90, 0, 0], projection: 'orthographic', height: 8 },
  lights: [{ type: 'sun', direction: [1, -1, 0], intensity: Math.PI * Math.SQRT2 }],
  materials: { matte: MATTE },
};
const redAt = (image, ...places) => places.map(([x, z]) => image.pixel(16 + 4 * x, 16 + 4 * z)[0]);

t.test('particles cast and receive shadows, unless they are dead', async (t) => {
  const points = { location: [[-2, 2, -2], [-2, 3, 0], [0, 1, 0], [-2, 2, 2]], age: [0, 0, 0, 9], lifetime: [1] }; // prettier-ignore
  const tiles = { shape: 'box', size: [1.5, 0.01, 1.5], material: 'matte', points };
  const { image } = await render({ ...BASE, objects: [FLOOR], particles: [tiles] });
  near(t, redAt(image, [-2, -2], [0, -2], [0, 0], [0, 2]), [1, 0, 0, 1], 0.02, 'lit, floor, particle, no shadow');
  const shadowless = await render({ ...BASE, objects: [FLOOR], particles: [{ ...tiles, shadow: false }] });
  near(t, redAt(shadowless.image, [0, -2], [0, 0]), [1, 1], 0.02, '"shadow": false');
});

t.test('draw calls do not grow with the count', async (t) => {
  const calls = async (count) => {
    const particles = [{ shape: 'box', material: 'matte', emitter: { count, spread: 120 } }];
    return (await render({ ...BASE, objects: [FLOOR], particles })).stats.drawCalls;
  };
  const few = await calls(200);
  t.ok(few > 0);
  t.ok((await calls(20_000)) <= few);
});

t.test('a hidden object emits', async (t) => {
  const source = { name: 'source', shape: 'plane', position: [2, 0, 2], scale: 2, visible: false };
  const particles = [{ size: 0.3, emitter: { object: 'source', count: 1500, speed: 0 } }];
  const { image } = await render({ ...BASE, objects: [source], particles });
  t.same([image.pixel(24, 24)[3], image.pixel(8, 8)[3]], [1, 0]);
});

t.test('a point density colours a surface', async (t) => {
  const { image } = await render({
    ...BASE,
    objects: [{ ...FLOOR, material: 'stain' }],
    particles: [{ name: 'drops', visible: false, points: { location: [[0.125, 0, 0.125]], age: [3] } }],
    textures: { wet: { type: 'pointDensity', particles: 'drops', radius: 2 } },
    materials: { stain: { unlit: true, baseColor: 'vec3(wet(position), wet.age(position) / 4, 0)' } },
  });
  near(t, [...redAt(image, [0, 0], [1, 0], [3, 0]), image.pixel(20, 16)[1]], [1, 0.75, 0, 0.75], 0.01, 'density, age');
});
