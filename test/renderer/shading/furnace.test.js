import t from 'tap';
import { render } from '../../support/render.js';
import { floorAt, floorScene, mean, MIRROR, worstError } from '../../support/scenes.js';

const inFurnace = (material) =>
  render({
    width: 48,
    height: 48,
    format: 'exr',
    world: { color: [1, 1, 1] },
    objects: [{ shape: 'sphere', material: 'm' }],
    materials: { m: { baseColor: [1, 1, 1], ...material } },
  });
const covered = ({ channels: { R, A } }) => [...R].filter((_, i) => A[i] === 1);

t.test('a white sphere in a white world reads 1', async (t) => {
  const layers = [
    { metallic: 1 },
    { metallic: 0 },
    { metallic: 0, clearcoat: 1, sheenColor: [1, 1, 1], sheenRoughness: 0.5 },
  ];
  for (const material of layers) {
    for (const roughness of [0, 0.1, 0.25, 0.5, 0.75, 1]) {
      const values = covered((await inFurnace({ ...material, roughness })).image);
      t.ok(
        values.length > 1000 && worstError(values, (value) => value - 1) < 0.03,
        JSON.stringify({ ...material, roughness }),
      );
    }
  }
});

t.test('glass of index 1.5 reflects 4% head-on, and alpha passes the rest', async (t) => {
  const { image } = await inFurnace({ metallic: 0, roughness: 0, transmission: 1 });
  const [red, , , alpha] = image.pixel(24, 24);
  t.ok(Math.abs(red - 0.04) < 0.003 && Math.abs(alpha - 0.04) < 0.003, `${red} ${alpha}`);
});

t.test('a rough metal sends all of a lamp back, summed over the directions it is seen from', async (t) => {
  // By reciprocity, suns spread over the sky light a floor as one sun lights views spread over the sky.
  const count = 256;
  const lights = Array.from({ length: count }, (_, i) => {
    const [down, turn] = [(i + 0.5) / count, i * 2.399963];
    const ring = Math.sqrt(1 - down * down);
    return {
      type: 'sun',
      shadow: false,
      direction: [ring * Math.cos(turn), -down, ring * Math.sin(turn)],
      intensity: (2 * Math.PI) / count,
    };
  });
  for (const roughness of [0.6, 1]) {
    const { image } = await render(floorScene({ size: 8, lights, materials: { matte: { ...MIRROR, roughness } } }));
    t.ok(Math.abs(floorAt(image, 0, 0)[0] - 1) < 0.03, `roughness ${roughness}`);
  }
});

t.test('a mirror shows a sphere light at its true radiance and size', async (t) => {
  const [intensity, radius] = [10, 1];
  const camera = { position: [0, 2, 0], target: [0, 0, 0], up: [0, 0, -1], fov: 40 };
  const lights = [{ type: 'point', position: [0, 6, 0], intensity, radius }];
  const { image } = await render(floorScene({ camera, lights, materials: { matte: MIRROR } }));
  const radiance = intensity / (Math.PI * radius ** 2);
  t.ok(Math.abs(image.pixel(32, 32)[0] / radiance - 1) < 0.08);
  // Its mirror image is 8 m from the camera.
  const pixelRadius = (radius / 8 / Math.tan(Math.PI / 9)) * 32;
  const share = mean([...image.channels.R].map((value) => Number(value > radiance / 2)));
  t.ok(Math.abs(share / ((Math.PI * pixelRadius ** 2) / 64 ** 2) - 1) < 0.2);
});
