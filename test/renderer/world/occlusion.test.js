import t from 'tap';
import { render } from '../../support/render.js';

// So dark that what it sends on to itself does not count.
const ALBEDO = 0.01;
const materials = { dark: { baseColor: [ALBEDO, ALBEDO, ALBEDO], metallic: 0, specular: 0 } };
const job = { format: 'exr', indirect: false, world: { color: [1, 1, 1] }, materials };

t.test('a floor beside a wall sees its share of the sky, with no pattern from texel to texel', async (t) => {
  const side = 1024;
  const { image } = await render({
    ...job,
    width: side,
    height: side,
    camera: { projection: 'orthographic', height: 2, position: [1.2, 9, 1e-4], target: [1.2, 0, 0] },
    objects: [
      { shape: 'plane', scale: 12, material: 'dark' },
      { shape: 'box', position: [-0.5, 0.5, 0], scale: [1, 1, 12], material: 'dark' },
    ],
  });
  for (const distance of [0.5, 1, 2]) {
    const column = Math.round(((distance - 0.2) / 2) * side);
    const shares = Array.from({ length: 60 }, (_, i) => image.channels.R[(side / 2 + i) * side + column] / ALBEDO);
    const mean = shares.reduce((sum, share) => sum + share) / shares.length;
    // The form factor of a long wall of height 1. One of the sky's 64 directions stands for up to a sixteenth of it.
    const wanted = (1 + distance / Math.hypot(distance, 1)) / 2;
    t.ok(Math.abs(mean - wanted) < 1 / 16, `at ${distance} m, ${mean} where ${wanted} is right`);
    const steps = shares.slice(3).map((share, i) => Math.abs(share - shares[i]));
    t.ok(Math.max(...steps) < 0.01, `neighbouring texels differ by at most ${Math.max(...steps)}`);
  }
});

t.test('a lone box hides no sky from itself, and is drawn only for the picture', async (t) => {
  const { image, stats } = await render({
    ...job,
    width: 32,
    height: 32,
    objects: [{ shape: 'box', material: 'dark' }],
  });
  t.ok(Math.abs(image.channels.R[16 * 32 + 16] / ALBEDO - 1) < 0.01);
  t.equal(stats.drawCalls, 1);
});
