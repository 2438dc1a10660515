import t from 'tap';
import { render } from '../../support/render.js';
import { glowing, MATTE, mean, MIRROR } from '../../support/scenes.js';

const GLASS = { baseColor: [1, 1, 1], roughness: 0, transmission: 1, thickness: 1 };
const WIDTH = 64;

/** An orthographic camera looks down -Z at 4 m by 0.5 m. */
const seen = (objects, materials, rest) => ({
  width: WIDTH,
  height: 8,
  format: 'exr',
  indirect: true,
  world: { color: [0, 0, 0], visible: true },
  camera: { projection: 'orthographic', height: 0.5, position: [0, 0, 5], target: [0, 0, 0] },
  objects,
  materials,
  ...rest,
});
const row = (image, channel = 'R') => [...image.channels[channel].subarray(4 * WIDTH, 5 * WIDTH)];
/** Where the light in the middle row is, in metres, leaving out faint second images. */
function centre(image) {
  const bright = row(image).map((value) => (value > 0.15 ? value : 0));
  return mean(bright.map((value, x) => value * (x + 0.5))) / mean(bright) / 16 - 2;
}
const stripe = (x, z = -4) => ({ shape: 'box', position: [x, 0, z], scale: [0.5, 2, 0.01], material: 'glow' });
const slab = (degrees, thickness, z = 0) => ({
  shape: 'box',
  position: [0, 0, z],
  rotation: [0, degrees, 0],
  scale: [5, 3, thickness],
  material: 'glass',
});
const glow = glowing([1, 1, 1]);

t.test("a glass slab shifts what is behind it by Snell's offset", async (t) => {
  for (const ior of [1.5, 2]) {
    const { image } = await render(seen([slab(40, 1), stripe(0)], { glass: { ...GLASS, ior }, glow }));
    const incidence = (40 * Math.PI) / 180;
    const inside = Math.asin(Math.sin(incidence) / ior);
    const offset = Math.sin(incidence - inside) / Math.cos(inside);
    t.ok(Math.abs(centre(image) - offset) < 0.015, `${centre(image)} for ${offset}`);
  }
});

t.test('glass absorbs by the true path, and shows other glass', async (t) => {
  const glass = { ...GLASS, thickness: 0.01, attenuationColor: [0.5, 1, 1], attenuationDistance: 1 };
  const { image } = await render(seen([slab(0, 1.5, 1), slab(0, 0.5, -1), stripe(0)], { glass, glow }));
  const [red, green] = image.pixel(32, 4);
  t.ok(Math.abs(green / 0.96 ** 4 - 1) < 0.02, `four faces pass ${green}`);
  t.ok(Math.abs(red / green / 0.25 - 1) < 0.02, `two metres leave ${red / green}`);
});

t.test('a mirror shows what is behind the camera, lit and shadowed', async (t) => {
  const { image } = await render(
    seen(
      [
        { shape: 'box', scale: [5, 3, 0.1], material: 'mirror' },
        { shape: 'box', position: [0, 0, 7], scale: [5, 3, 0.1], material: 'paper' },
        { shape: 'box', position: [1, 2, 4.95], scale: [2, 1, 0.01], material: 'black' },
      ],
      {
        mirror: { ...MIRROR, baseColor: [0.9, 0.9, 0.9] },
        paper: { ...MATTE, baseColor: [0.2, 0.2, 0.2] },
        black: glowing([0, 0, 0]),
      },
      { lights: [{ type: 'sun', direction: [0, -1, 1], intensity: Math.PI * Math.SQRT2 }] },
    ),
  );
  const [lit, shadowed] = [image.pixel(16, 4)[0], image.pixel(48, 4)[0]];
  t.ok(Math.abs(lit / 0.18 - 1) < 0.05, `${lit}`);
  t.ok(shadowed < 0.01, `${shadowed}`);
});

t.test('two mirrors make a periscope', async (t) => {
  const mirror = (x) => ({
    shape: 'box',
    position: [x, 0, 0],
    rotation: [0, 45, 0],
    scale: [2, 3, 0.001],
    material: 'mirror',
  });
  const { image } = await render(seen([mirror(0), mirror(4), stripe(4.25)], { mirror: MIRROR, glow }));
  t.ok(Math.abs(centre(image) - 0.25) < 0.015, `${centre(image)}`);
  t.ok(Math.abs(Math.max(...row(image)) - 1) < 0.02);
});

t.test('a reflection keeps its brightness from smooth to rough', async (t) => {
  const shell = { shape: 'sphere', scale: 20, material: 'sky' };
  const materials = { metal: { ...MIRROR, roughness: 'position.x / 4 + 0.5' }, sky: { ...glow, doubleSided: true } };
  const { image } = await render(seen([{ shape: 'box', scale: [4, 3, 0.1], material: 'metal' }, shell], materials));
  t.ok(
    row(image).every((value) => Math.abs(value - 1) < 0.05),
    `${row(image).map((value) => value.toFixed(2))}`,
  );
});

t.test('daylight comes through a solid pane', async (t) => {
  const skylit = (objects) =>
    render({
      ...seen([{ shape: 'box', scale: [5, 3, 0.1], material: 'paper' }, ...objects], {
        paper: { ...MATTE, baseColor: [0.1, 0.1, 0.1] },
        glass: GLASS,
      }),
      world: { color: [1, 1, 1] },
    });
  const [open, glazed] = [await skylit([]), await skylit([{ ...slab(0, 0.02, 6), scale: [500, 500, 0.02] }])];
  const share = mean(row(glazed.image)) / mean(row(open.image));
  t.ok(Math.abs(share - 0.845) < 0.03, `a pane passes 84.5% of light from all sides: ${share}`);
});
