import fc from 'fast-check';
import t from 'tap';
import { buildCellGrid } from '#renderer/lights/cell-grid.js';
import { reachBox, reachTest } from '#renderer/lights/light-reach.js';
import { lookAlong } from '#renderer/math/matrix.js';
import { GltfBuilder, paint } from '../../support/gltf.js';
import { render } from '../../support/render.js';
import { floorAt, floorPixels, floorScene, mean, sameBytes, worstError } from '../../support/scenes.js';

const clamp = (value) => Math.min(Math.max(value, 0), 1);
const HEIGHT = 3;
const overhead = { position: [0, HEIGHT, 0], intensity: 20 };

/** The worst error of a floor under one lamp, as a share of its peak. `factor` takes the cosine and the distance. */
async function floorError(job, factor, files) {
  const { image } = await render(floorScene(job), files);
  const reading = (cos, distance) => (20 * cos * factor(cos, distance)) / distance ** 2 / Math.PI;
  const errorAt = ({ x, z, value }) => value - reading(HEIGHT / Math.hypot(x, HEIGHT, z), Math.hypot(x, HEIGHT, z));
  return worstError(floorPixels(image), errorAt) / reading(1, HEIGHT);
}

t.test('a sun gives its lux times the cosine', async (t) => {
  for (const angle of [0, 10]) {
    const { image } = await render(
      floorScene({ lights: [{ type: 'sun', direction: [4, -3, 0], intensity: 2, angle }] }),
    );
    t.ok(worstError(floorPixels(image), ({ value }) => value / ((2 * 0.6) / Math.PI) - 1) < 0.005);
  }
});

t.test('a point light follows the inverse square whatever its radius, and fades by its range', async (t) => {
  for (const radius of [0, 1])
    t.ok((await floorError({ lights: [{ type: 'point', ...overhead, radius }] }, () => 1)) < 0.005);
  const ranged = { lights: [{ type: 'point', ...overhead, range: 4.5 }] };
  t.ok((await floorError(ranged, (_, distance) => clamp(1 - (distance / 4.5) ** 4))) < 0.005);
});

t.test("a job's spot fades by smoothstep, and glTF's by a square", async (t) => {
  const edge = Math.cos(Math.PI / 4);
  const smooth = (cos) => ((s) => 3 * s * s - 2 * s ** 3)(clamp((cos - edge) / ((1 - edge) * 0.5)));
  t.ok((await floorError({ lights: [{ type: 'spot', ...overhead, angle: 90, blend: 0.5 }] }, smooth)) < 0.005);

  const model = new GltfBuilder();
  const spot = { innerConeAngle: 0.3, outerConeAngle: 0.7 };
  model.json.extensions = { KHR_lights_punctual: { lights: [{ type: 'spot', intensity: 20, spot }] } };
  model.node({
    translation: overhead.position,
    rotation: [-Math.SQRT1_2, 0, 0, Math.SQRT1_2],
    extensions: { KHR_lights_punctual: { light: 0 } },
  });
  const squared = (cos) => clamp((cos - Math.cos(0.7)) / (Math.cos(0.3) - Math.cos(0.7))) ** 2;
  t.ok((await floorError({ objects: [{ model: 'lamp.glb' }] }, squared, { 'lamp.glb': model.glb() })) < 0.005);
});

t.test('a wide lamp with a narrow beam puts out its power with little noise', async (t) => {
  const lights = [{ type: 'spot', ...overhead, angle: 10, blend: 0, radius: 1 }];
  const { image } = await render(floorScene({ span: 4, size: 32, quality: 'high', samples: 16, lights }));
  const cap = 1 - Math.cos((5 * Math.PI) / 180);
  const flux = mean([...image.channels.R]) * Math.PI * 16;
  t.ok(Math.abs(flux / (20 * 2 * Math.PI * cap) - 1) < 0.1, `flux ${flux}`);
  const middle = floorPixels(image, 4).filter(({ x, z }) => Math.hypot(x, z) < 0.5);
  t.ok(worstError(middle, ({ value }) => value / middle[0].value - 1) < 0.1);
});

t.test('a spot projects its texture upright', async (t) => {
  const slide = await paint(8, 8, (x, y) => [x < 4 ? 255 : 0, y < 4 ? 255 : 0, 0])
    .png()
    .toBuffer();
  const lights = [{ type: 'spot', ...overhead, angle: 90, texture: 'slide.png' }];
  const { image } = await render(floorScene({ lights }), { 'slide.png': slide });
  const lit = (x, z) =>
    floorAt(image, x, z)
      .slice(0, 2)
      .map((value) => value > 0.1);
  t.same(
    [lit(-1, -1), lit(1, -1), lit(-1, 1), lit(1, 1)],
    [
      [true, true],
      [false, true],
      [true, false],
      [false, false],
    ],
  );
});

const scattered = (count) =>
  Array.from({ length: count }, (_, i) => ({
    type: i % 3 ? 'point' : 'spot',
    position: [((i * 0.618034) % 1) * 8 - 4, 0.6, ((i + 0.5) / count) * 8 - 4],
    range: 1.2,
    ...(i % 3 ? {} : { angle: 180, blend: 0 }),
  }));

t.test('4,096 lights add up, are all shadowed, and need no new pipeline', async (t) => {
  const objects = [{ shape: 'box', position: [3.5, 0.1, 3.5], scale: 0.2, material: 'matte' }];
  await render(floorScene({ size: 16, objects, lights: [...scattered(7), { type: 'point', ...overhead }] }));
  const lights = scattered(4096);
  const { image, stats, warnings } = await render(floorScene({ size: 16, objects, lights }));
  t.match(stats, { pipelinesCompiled: 0, shadowedLights: 4096 });
  t.same(warnings, []);
  const expected = ({ x, z }) =>
    lights.reduce((sum, { position }) => {
      const distance = Math.hypot(position[0] - x, 0.6, position[2] - z);
      return sum + (clamp(1 - (distance / 1.2) ** 4) * 0.6) / distance ** 3 / Math.PI;
    }, 0);
  t.ok(
    worstError(
      floorPixels(image).filter(({ x }) => x < 2),
      (pixel) => pixel.value / expected(pixel) - 1,
    ) < 0.005,
  );
});

t.test('the same job gives the same bytes, whatever came between', async (t) => {
  const job = floorScene({ lights: scattered(20), objects: [{ shape: 'sphere', material: 'matte' }], world: {} });
  const [first] = (await render(job)).outputs;
  await render(floorScene({ lights: scattered(50), size: 80, objects: [{ shape: 'box' }], world: {} }));
  t.ok(sameBytes(first, (await render(job)).outputs[0]));
});

t.test("a point's cell lists every light that reaches it", async (t) => {
  const vector = fc.array(
    fc.integer({ min: -50, max: 50 }).map((n) => n / 10 + 0.01),
    { minLength: 3, maxLength: 3 },
  );
  const spot = fc.record({
    position: vector,
    forward: vector,
    range: fc.integer({ min: 1, max: 9 }),
    degrees: fc.integer({ min: 1, max: 90 }),
  });
  const property = fc.property(
    fc.array(spot, { minLength: 1, maxLength: 4 }),
    fc.array(vector, { minLength: 50, maxLength: 50 }),
    (spots, points) => {
      const nodes = spots.map(({ position, forward, range, degrees }) => ({
        worldFromLight: lookAlong(position, forward),
        range,
        radius: 0,
        cone: { cosOuter: Math.cos((degrees * Math.PI) / 180) },
      }));
      const items = nodes.map((node, id) => ({ id, box: reachBox(node), touches: reachTest(node) }));
      const { shape, cells } = buildCellGrid(items, { min: [-6, -6, -6], max: [6, 6, 6] });
      return points.every((point) => {
        const [x, y, z] = point.map((v, axis) =>
          Math.min(Math.max(Math.floor((v - shape.corner[axis]) * shape.cellsPerMetre), 0), shape.counts[axis] - 1),
        );
        const cell = x + shape.counts[0] * (y + shape.counts[1] * z);
        return spots.every(({ position, forward, range }, id) => {
          const offset = point.map((v, axis) => v - position[axis]);
          const cos =
            offset.reduce((sum, v, axis) => sum + v * forward[axis], 0) /
            Math.hypot(...offset) /
            Math.hypot(...forward);
          const reaches = Math.hypot(...offset) < range && cos > nodes[id].cone.cosOuter;
          return !reaches || cells.subarray(cells[cell], cells[cell + 1]).includes(id);
        });
      });
    },
  );
  t.doesNotThrow(() => fc.assert(property, { seed: 3, numRuns: 150 }));
});
