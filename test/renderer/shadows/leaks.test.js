// Joints between walls, where shadow maps let light through or draw dark lines, and glass, which must let it pass.
import t from 'tap';
import { render } from '../../support/render.js';
import { floorAt, floorScene, MATTE, worstError } from '../../support/scenes.js';

/** A room of 4 by 2.5 by 6 metres on the origin, whose walls are so thick. */
function sealedRoom(thickness) {
  const size = [4, 2.5, 6];
  return [0, 1, 2].flatMap((axis) =>
    [-1, 1].map((side) => ({
      shape: 'box',
      material: 'matte',
      position: size.map((length, i) => (i === axis ? (side * (length + thickness)) / 2 : 0)),
      scale: size.map((length, i) => (i === axis ? thickness : length + 2 * thickness)),
    })),
  );
}

const inside = (thickness, lights, more) => ({
  width: 160,
  height: 96,
  format: 'exr',
  indirect: false,
  world: { color: [0, 0, 0] },
  camera: { position: [0.8, 0.1, 2.7], target: [-0.3, 0, -3], fov: 70 },
  objects: sealedRoom(thickness),
  materials: { matte: MATTE },
  lights,
  ...more,
});

const OUTSIDE = {
  'a sun': { type: 'sun', direction: [-0.5, -0.6, -0.4], intensity: 3 },
  'a low, wide sun': { type: 'sun', direction: [0.8, -0.3, -0.16], angle: 4, intensity: 3 },
  'a lamp next door': { type: 'point', position: [3, 0.8, -1], radius: 0.1, intensity: 10 },
  'a panel on the roof': { type: 'area', position: [0.5, 2.5, 0], intensity: 10 },
};

for (const [name, light] of Object.entries(OUTSIDE)) {
  t.test(`${name} does not shine into a sealed room`, async (t) => {
    for (const more of [{}, { quality: 'high', samples: 5 }]) {
      const brightest = Math.max(...(await render(inside(0.05, [light], more))).image.channels.R);
      t.ok(brightest < 0.005, `${more.quality ?? 'standard'}: ${brightest}`);
    }
  });
}

t.test('walls with no thickness to speak of let next to nothing through their joints', async (t) => {
  const { R } = (await render(inside(0.001, [OUTSIDE['a sun']]))).image.channels;
  const leaks = R.filter((value) => value > 0.01).length;
  t.ok(leaks <= 8, `${leaks} pixels`);
});

t.test('the lit corners of a room have no dark lines', async (t) => {
  const lamp = { type: 'point', position: [0.3, 0.6, 0.2], intensity: 10 };
  const [shadowed, bare] = [await render(inside(0.2, [lamp])), await render(inside(0.2, [{ ...lamp, shadow: false }]))];
  const [ours, full] = [shadowed.image.channels.R, bare.image.channels.R];
  const darker = ours.filter((value, i) => value < 0.98 * full[i]).length;
  t.ok(darker <= 8, `${darker} pixels`);
});

t.test('a face that the light grazes does not shadow itself', async (t) => {
  const objects = [{ shape: 'box', position: [0, 0.5, 0], scale: [6, 1, 6], material: 'matte' }];
  const sun = { type: 'sun', direction: [1, -0.04, 0.3] };
  const { image } = await render(floorScene({ objects, lights: [sun] }));
  const expected = 0.04 / Math.hypot(...sun.direction) / Math.PI;
  const places = [-2, -1.3, 0, 0.4, 1.7].flatMap((x) => [-2, 0.2, 1.1].map((z) => [x, z]));
  t.ok(worstError(places, ([x, z]) => floorAt(image, x, z)[0] / expected - 1) < 0.02);
});

t.test('suns and lamps shine through a clear pane', async (t) => {
  const pane = { shape: 'box', position: [-2, 1, 0], scale: [0.01, 2, 3], material: 'glass' };
  const materials = { glass: { baseColor: [1, 1, 1], metallic: 0, roughness: 0, transmission: 1, thickness: 0.01 } };
  const lights = [
    { type: 'sun', direction: [1, -0.5, 0], color: [1, 0, 0] },
    { type: 'point', position: [-4, 2, 0], color: [0, 1, 0] },
  ];
  const lit = async (objects) => floorAt((await render(floorScene({ objects, materials, lights }))).image, 0, 0);
  const [through, open] = [await lit([pane]), await lit([])];
  t.ok(through[0] > 0.9 * open[0] && through[1] > 0.9 * open[1]);
});
