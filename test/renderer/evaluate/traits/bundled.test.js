import t from 'tap';
import { columnOf, frameColumn, meshNamed, near, refuses, loadScene } from '../../../support/evaluator.js';

const camera = { position: [0, 0, 9], target: [0, 0, 0] };
const box = (traits, fields) => ({ name: 'box', shape: 'box', traits, ...fields });
const staged = (objects, fields) => loadScene({ objects, camera, time: 0, ...fields });
const axisAt = ({ at }, time, index, name = 'box') => columnOf(meshNamed(at(time), name), index);
const positionAt = (shown, time, name) => axisAt(shown, time, 3, name);
const cosSin = (degrees) => [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];

t.test('spin', async (t) => {
  const [c, s] = cosSin(30);
  near(t, axisAt(await staged([box([{ type: 'spin' }])]), 1e6 + 1 / 3, 0), [c, 0, -s], 'about +Y, at any time at once');
  const tipped = (space) => staged([box([{ type: 'spin', space }], { rotation: [90, 0, 0] })]);
  near(t, axisAt(await tipped('world'), 1, 0), [0, 0, -1], 'in the world');
  near(t, axisAt(await tipped('local'), 1, 0), [0, 1, 0], 'in its own frame');
  const curves = [
    {
      path: 'objects.box.traits.spin.degreesPerSecond',
      keys: [
        [0, 0],
        [2, 120],
      ],
    },
  ];
  const speedingUp = await staged([box([{ type: 'spin' }])], { animation: { curves } });
  near(t, axisAt(speedingUp, 1, 0), [c, 0, -s], 'an animated rate is integrated');
  const whole = await staged([box([], { position: [4, 0, 0] }), { shape: 'box', position: [6, 0, 0] }], {
    traits: [{ type: 'spin' }],
  });
  near(t, positionAt(whole, 1), [5, 0, 1], 'the scene turns about its centre');
});

t.test('orbit', async (t) => {
  const circling = await staged([box([{ type: 'orbit', center: [1, 0, 0], radius: 3 }], { position: [2, 5, 0] })]);
  near(
    t,
    [positionAt(circling, 1), axisAt(circling, 1, 0)],
    [
      [1, 5, -3],
      [1, 0, 0],
    ],
    'an object does not turn',
  );
  const moon = box([{ type: 'orbit', center: 'earth', degreesPerSecond: 180 }], { position: [5, 0, 0] });
  const earth = { name: 'earth', position: [4, 0, 0], traits: [{ type: 'orbit' }] };
  near(t, positionAt(await staged([moon, earth]), 1), [-1, 0, -4], 'round something that moves, and is listed later');

  const lights = [{ type: 'spot', position: [1, 0, 2], target: [1, 0, 0], traits: [{ type: 'orbit' }] }];
  const { scene, cameras } = await staged([box([])], {
    lights,
    camera: { ...camera, traits: [{ type: 'orbit' }] },
    time: 1,
  });
  near(
    t,
    [2, 3].map((i) => frameColumn(scene.lights.nodes[0].worldFromLight, i)),
    [
      [1, 0, 0],
      [3, 0, 0],
    ],
    'a light keeps its target',
  );
  near(
    t,
    [2, 3].map((i) => frameColumn(cameras[0].worldFromCamera, i)),
    [
      [1, 0, 0],
      [9, 0, 0],
    ],
    'so does a camera',
  );
});

t.test('track', async (t) => {
  const aimed = await staged([box([{ type: 'track', target: [3, 4, 0] }])]);
  near(
    t,
    [axisAt(aimed, 0, 2), axisAt(aimed, 0, 0)],
    [
      [0.6, 0.8, 0],
      [0, 0, -1],
    ],
    '+Z, upright',
  );
  near(
    t,
    axisAt(await staged([box([{ type: 'track', axis: [0, 1, 0], direction: [0, -2, 0] }])]), 0, 1),
    [0, -1, 0],
    'right round',
  );
  near(
    t,
    axisAt(await staged([box([{ type: 'track', target: 'camera' }], { position: [12, 0, 0] })]), 0, 2),
    [-0.8, 0, 0.6],
    'the camera',
  );

  const damped = await staged([box([{ type: 'track', direction: [1, 0, 0], damping: 0.5 }])]);
  for (const time of [0, 0.5, 1.003]) {
    const [c, s] = cosSin(90 * (1 - Math.exp(-time / 0.5)));
    near(t, axisAt(damped, time, 2), [s, 0, c], `the gap decays exponentially: ${time} s`);
  }

  const lights = [{ type: 'spot', position: [5, 1, 0], traits: [{ type: 'track', target: 'box' }] }];
  const pair = [box([], { position: [4, 0, 0] }), { shape: 'box', position: [6, 0, 0] }];
  const { scene } = await staged(pair, { lights, traits: [{ type: 'spin' }], time: 1 });
  near(
    t,
    frameColumn(scene.lights.nodes[0].worldFromLight, 2),
    [0, Math.SQRT1_2, -Math.SQRT1_2],
    'into a scene that spins',
  );
});

t.test('servo follows the solutions of its differential equation', async (t) => {
  const travelled = async (props, time, fields) =>
    positionAt(await staged([box([{ type: 'servo', velocity: [2, 0, 0], ...props }], fields)]), time);
  const lagging = (speed, lag, time) => speed * (time - lag * (1 - Math.exp(-time / lag)));
  near(t, await travelled({ proportional: 6, mass: 3 }, 1.5), [lagging(2, 0.5, 1.5), 0, 0], 'P', 1e-4);
  near(t, await travelled({ proportional: 4, derivative: 3 }, 1.5), [lagging(2, 1, 1.5), 0, 0], 'D adds inertia', 1e-4);
  near(t, await travelled({ proportional: 3, drag: 1 }, 2), [lagging(1.5, 0.25, 2), 0, 0], 'drag leaves P short', 1e-4);
  near(
    t,
    await travelled({ proportional: 4, integral: 4 }, 0.7),
    [2 * 0.7 * (1 - Math.exp(-1.4)), 0, 0],
    'critically damped PI',
    1e-4,
  );
  near(t, await travelled({ proportional: 100, maxForce: 0.5 }, 2), [1, 0, 0], 'a limited force');
  near(t, await travelled({ velocity: [-2, 0, 0], minForce: 0 }, 1), [0, 0, 0], 'no force backwards');
  near(
    t,
    await travelled({ space: 'local' }, 1, { rotation: [0, 90, 0] }),
    [0, 0, -lagging(2, 0.25, 1)],
    'in its own frame',
    1e-4,
  );
  near(t, await travelled({ proportional: 1e3, integral: 1e3, maxForce: 1 }, 6), [10, 0, 0], 'no wind-up', 0.01);
});

t.test('hover', async (t) => {
  const [c, s] = cosSin(20);
  const slope = { name: 'slope', shape: 'plane', scale: [40, 0, 40], rotation: [0, 0, 20] };
  const curves = [
    {
      path: 'objects.box.position.x',
      keys: [
        [0, 0],
        [2, 10],
      ],
    },
  ];
  const climbing = await staged([box([{ type: 'hover', distance: 0.75 }], { position: [0, 2, 0] }), slope], {
    animation: { curves },
  });
  near(t, positionAt(climbing, 0), [0, 0.75, 0], 'in place at once');
  near(
    t,
    [positionAt(climbing, 2), axisAt(climbing, 2, 1)],
    [
      [10, (10 * s) / c + 0.75, 0],
      [-s, c, 0],
    ],
    'above where it began, and leaning',
  );

  const ball = { name: 'ball', shape: 'sphere', scale: 10, visible: false };
  const over = (props) => staged([box([{ type: 'hover', ...props }], { position: [3, 9, 0] }), ball]);
  near(t, positionAt(await over({}), 1), [3, 9, 0], 'nothing visible to hit');
  near(t, positionAt(await over({ surface: 'ball', reach: 4 }), 1), [3, 9, 0], 'out of reach');
  const settling = await over({ surface: 'ball', damping: 0.5 });
  near(t, positionAt(settling, 0.5), [3, 5 + 4 / Math.E, 0], 'damped', 2e-3);
  near(t, axisAt(settling, 8, 1), [0.6, 0.8, 0], "the sphere's normal", 2e-3);
});

t.test('a frame is the same alone, in its sequence, and after a later one', async (t) => {
  const objects = [
    box(
      [
        { type: 'servo', velocity: [1, 0, 0], integral: 2 },
        { type: 'hover', damping: 0.2 },
      ],
      { position: [-1, 4, 0] },
    ),
    { name: 'hill', shape: 'sphere', scale: [9, 3, 9], traits: [{ type: 'spin' }] },
  ];
  const document = { objects, camera: { traits: [{ type: 'track', target: 'box', damping: 0.3 }] }, ground: true };
  const picture = ({ scene, cameras }) =>
    structuredClone([scene.meshes.nodes.map((node) => node.transforms), cameras, scene.groundHeight]);
  const alone = picture(await loadScene({ ...document, frames: { start: 40, end: 40, fps: 25 } }));
  const sequence = await loadScene({ ...document, frames: { end: 60, fps: 25 } });
  for (let frame = 0; frame <= 40; frame++) sequence.at(frame / 25);
  t.strictSame(picture(sequence), alone);
  sequence.at(60 / 25);
  t.notSame(picture(sequence), alone);
  sequence.at(40 / 25);
  t.strictSame(picture(sequence), alone);
});

t.test('traits are checked at submission, like the rest of the job', async (t) => {
  const at = '/objects/0/traits/0';
  const job = (trait) => ({ objects: [box([trait])] });
  await refuses(t, job({ type: 'spinn' }), `${at}/type`, /Did you mean "spin"/);
  await refuses(t, job({ type: 'spin', degreesPerSec: 3 }), `${at}/degreesPerSec`, /"degreesPerSecond"/);
  await refuses(t, job({ type: 'spin', degreesPerSecond: '3' }), `${at}/degreesPerSecond`, /expected a number/);
  await refuses(t, job({ type: 'spin', axis: [0, 0, 0] }), at, /"axis" cannot be zero/);
  await refuses(t, job({ type: 'track' }), at, /either "target" or "direction"/);
  await refuses(t, job({ type: 'track', target: 'bxo' }), `${at}/target`, /Did you mean "box"/);
  await refuses(t, job({ type: 'hover', surface: 'camera' }), `${at}/surface`, /no object is named/);
  await refuses(t, { objects: [box([])], traits: [{ type: 'hover' }] }, '/traits/0/type', /not for scenes/);
  await t.rejects(staged([box([{ type: 'servo' }])], { time: 1e6 }), { code: 'limit-exceeded' });
});
