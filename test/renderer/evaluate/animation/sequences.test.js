import t from 'tap';
import { BOX, oneMesh } from '../../../support/gltf.js';
import { render } from '../../../support/render.js';

const size = { width: 64, height: 64 };

function swayingBox() {
  const model = oneMesh(BOX, { pbrMetallicRoughness: { metallicFactor: 0 } });
  model.clip({ node: 0, path: 'translation' }, [0, 2], [0, 0, 0, 0, 0, 1]);
  return { 'box.glb': model.glb() };
}

t.test('a frame alone is the same file as in its sequence', async (t) => {
  const job = {
    ...size,
    ground: true,
    objects: [
      { name: 'box', model: 'box.glb', material: 'paint' },
      {
        name: 'ball',
        shape: 'sphere',
        position: [-1, 2, 0],
        traits: [
          { type: 'servo', velocity: [1, 0, 0] },
          { type: 'hover', damping: 0.3 },
        ],
      },
    ],
    materials: { paint: {} },
    lights: [
      {
        type: 'spot',
        name: 'key',
        position: [1, 5, 2],
        intensity: 60,
        traits: [{ type: 'track', target: 'ball', damping: 0.2 }],
      },
    ],
    animation: {
      curves: [
        {
          path: 'materials.paint.baseColor',
          keys: [
            [0, '#ff0000'],
            [2, '#0000ff'],
          ],
        },
      ],
      drivers: [{ path: 'lights.key.intensity', expression: 'value * (1 + sin(time))' }],
    },
  };
  const { outputs } = await render({ ...job, frames: { start: 38, end: 41 } }, swayingBox());
  const alone = await render({ ...job, frames: { start: 40, end: 40 } }, swayingBox());
  const files = outputs.map(({ bytes }) => Buffer.from(bytes));
  t.ok(files[2].equals(alone.outputs[0].bytes));
  t.notOk(files[2].equals(files[1]), 'and not the same as the frame before');
});

t.test('a turntable looks as if the object had turned, under lights and a world that stay', async (t) => {
  const box = { shape: 'box', scale: [2, 1, 0.5], material: 'steel' };
  const job = {
    ...size,
    format: 'exr',
    camera: { position: [0, 2, 5], target: [0, 0, 0] },
    materials: { steel: { metallic: 0.5, roughness: 0.4 } },
    world: { sky: { sunDirection: [1, -0.5, -0.3] }, visible: true, shadow: false },
    lights: [{ type: 'point', position: [2, 1, 2], intensity: 10, color: [1, 0, 0] }],
  };
  const pixelsOf = async (fields) => {
    const { R, G, B } = (await render({ ...job, ...fields })).image.channels;
    return [...R, ...G, ...B];
  };
  const expected = await pixelsOf({ objects: [{ ...box, rotation: [0, 60, 0] }] });
  const errorOf = (pixels) =>
    pixels.reduce((sum, value, i) => sum + Math.abs(value - expected[i]), 0) / expected.reduce((a, b) => a + b);
  const turned = (frame) => pixelsOf({ objects: [box], turntable: 6, frames: { start: frame, end: frame } });
  const [error, errorOtherWay] = [errorOf(await turned(1)), errorOf(await turned(5))];
  t.ok(error < 0.005 && errorOtherWay > 0.02, `${error} against ${errorOtherWay}`);
});

t.test('a light that moves redraws only its own shadow, and uploads no mesh', async (t) => {
  const lights = [-1, 0, 1].map((x) => ({ type: 'spot', position: [x, 4, 0], target: [0, 0, 0] }));
  const animation = {
    curves: [
      {
        path: 'lights.1.position.z',
        keys: [
          [0, 0],
          [1, 1],
        ],
      },
    ],
  };
  const scene = { objects: [{ shape: 'box' }, { shape: 'plane', scale: 4 }], world: { color: [0, 0, 0] } };
  const { stats } = await render({ ...size, ...scene, lights, animation, frames: { end: 1 } });
  t.match(stats.frames, [{ shadowTilesDrawn: 3 }, { shadowTilesDrawn: 1, meshesUploaded: 0 }]);
});
