import t from 'tap';
import { near } from '../../support/evaluator.js';
import { render } from '../../support/render.js';

const SIDE = 160;
const EVEN_SKY = { color: [1, 1, 1] };
const BALL = { shape: 'sphere', scale: 2, position: [0, 1, 0] };
const box = (scale, position, more) => ({ shape: 'box', scale, position, ...more });

/** Looks straight down on `span` metres. `alphaAt(x, z)` reads the ground there. */
async function fromAbove(job, span) {
  const camera = { position: [0, 30, 0], target: [0, 0, 0], up: [0, 0, -1], height: span };
  const { image } = await render({ size: SIDE, format: 'exr', ground: true, world: EVEN_SKY, camera, ...job });
  const pixel = (metres) => Math.floor(SIDE / 2 + (metres * SIDE) / span);
  return (x, z = 0) => image.pixel(pixel(x), pixel(z))[3];
}

t.test('a ball hides the cube of its angular sine from the ground', async (t) => {
  for (const quality of ['draft', 'standard']) {
    const alphaAt = await fromAbove({ objects: [BALL], quality }, 8);
    // These are the centres of pixels.
    for (const [x, z] of [
      [1.125, 0.025],
      [0.025, -1.525],
      [-1.425, 1.425],
      [3.025, 0.025],
    ]) {
      near(t, alphaAt(x, z) / (1 + x * x + z * z) ** -1.5, 1, `${quality}, at ${x}, ${z}`, 0.08);
    }
  }
});

t.test('the foot of a wall loses half of its light, and a thin leg has a shadow around it', async (t) => {
  const wall = await fromAbove({ objects: [box([0.2, 20, 60], [0, 10, 0])] }, 4);
  near(t, wall(0.3), 0.5, 'beside the wall', 0.05);

  // A square post of width w hides the share atan(w / 2d) / π of the sky, at a distance d from the middle of a face.
  const legs = [-0.4, 0.4].flatMap((x) => [-0.4, 0.4].map((z) => box([0.04, 1, 0.04], [x, 0.5, z])));
  const stool = await fromAbove(
    {
      size: SIDE,
      objects: legs,
      camera: { position: [0.4, 30, 0.4], target: [0.4, 0, 0.4], up: [0, 0, -1], height: 0.32 },
    },
    0.32,
  );
  near(t, stool(0.041), Math.atan(0.02 / 0.021) / Math.PI, 'two centimetres from a leg', 0.04);
});

t.test("the shadow falls away from the world's light, and turns with the world", async (t) => {
  const sides = async (rotation) => {
    const alphaAt = await fromAbove({ objects: [BALL], world: { studio: 'dramatic', rotation } }, 8);
    return { back: alphaAt(0, -1.6), front: alphaAt(0, 1.6), left: alphaAt(-1.6), right: alphaAt(1.6) };
  };
  const [fromFront, fromRight] = [await sides(28), await sides(118)];
  t.ok(fromFront.back > 2.5 * fromFront.front && fromRight.left > 2.5 * fromRight.right, '', { fromFront, fromRight });
});

t.test('what casts no shadow, is cut away or is glass darkens the ground less', async (t) => {
  const materials = { gone: { alpha: 'position.y - 9', alphaCutoff: 0.5 }, glass: { transmission: 1 } };
  const beside = async (more) => (await fromAbove({ objects: [{ ...BALL, ...more }], materials }, 8))(1.5);
  const solid = await beside({});
  t.same([await beside({ shadow: false }), await beside({ material: 'gone' })], [0, 0]);
  near(t, (await beside({ material: 'glass' })) / solid, 1 / 3, 'glass', 0.02);
});

t.test('strength scales the shadow, and softness blurs that of a light', async (t) => {
  const sunlit = {
    objects: [box(2, [0, 1, 0])],
    world: { color: [0, 0, 0] },
    lights: [{ type: 'sun', direction: [1, -1, 0] }],
  };
  const half = await fromAbove({ ...sunlit, ground: { strength: 0.5 } }, 8);
  near(t, [half(2.8), half(3.2)], [0.5, 0], 'half strength', 0.01);
  const soft = await fromAbove({ ...sunlit, ground: { softness: 0.5 } }, 8);
  t.ok(soft(2.8) < 0.9 && soft(3.2) > 0.1 && soft(2) > 0.97, 'its edge is spread');
  const skylit = await fromAbove({ objects: [box([0.1, 2, 0.1], [0, 1, 0])], ground: { softness: 1 } }, 2);
  t.ok(skylit(0.07) < 0.2 && skylit(0.07) > skylit(0.5), "and so is the world's");
});

t.test('a transparent picture on a white page equals the picture rendered on white', async (t) => {
  const materials = { dark: { baseColor: [0.1, 0.02, 0.02] }, veil: { baseColor: [0.1, 0.3, 0.8], alpha: 0.5 } };
  const job = {
    size: 96,
    ground: true,
    materials,
    objects: [{ ...BALL, material: 'dark' }, box(1, [2, 0.5, 0], { material: 'veil' })],
  };
  for (const more of [{}, { quality: 'high', samples: 4, indirect: false }]) {
    const [clear, white] = [
      await render({ ...job, ...more }),
      await render({ ...job, ...more, background: '#ffffff' }),
    ];
    let worst = 0;
    for (let pixel = 0; pixel < 96 * 96; pixel++) {
      const [own, wanted] = [clear, white].map(({ image }) => image.pixel(pixel % 96, Math.floor(pixel / 96)));
      for (const c of [0, 1, 2]) worst = Math.max(worst, Math.abs(own[c] * own[3] + 1 - own[3] - wanted[c]));
    }
    t.ok(worst < 2.5 / 255, `they differ by ${worst * 255} levels`);
    near(t, white.outputs[0].coverage, clear.outputs[0].coverage, 'and cover the same', 1e-4);
  }
});
