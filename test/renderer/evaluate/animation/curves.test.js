import fc from 'fast-check';
import t from 'tap';
import { jobMoments, sequenceOf } from '#renderer/evaluate/animation/moments.js';
import { columnOf, near, refuses, loadScene } from '../../../support/evaluator.js';

const objects = [{ name: 'box', shape: 'box' }];
const camera = { position: [0, 0, 9], target: [0, 0, 0] };

/** The value of `attributes.v` at each of `times`. */
async function valuesOf(animation, times, v = 0) {
  const { at } = await loadScene({ objects, camera, attributes: { v }, time: 0, animation });
  return times.map((time) => at(time).attributes.v);
}
const sampled = (curve, times, v) => valuesOf({ curves: [{ path: 'attributes.v', ...curve }] }, times, v);

t.test('moments', async (t) => {
  t.same(jobMoments({}), [{ time: 0, frame: 0 }]);
  t.same(jobMoments({ frames: { start: 3, end: 4, fps: 10 } }), [
    { time: 0.3, frame: 3 },
    { time: 0.4, frame: 4 },
  ]);
  t.same(jobMoments({ time: 7 / 24, turntable: 36 }), [{ time: 7 / 24, frame: 7 }]);
  t.same(sequenceOf({ turntable: 36 }), { start: 0, end: 35, fps: 24 });
});

t.test('constant and linear keys hold their ends', async (t) => {
  const keys = [
    [1, 10],
    [3, 20],
    [4, 0],
  ];
  const times = [0, 1, 2, 3, 3.75, 9];
  near(t, await sampled({ keys }, times), [10, 10, 15, 20, 5, 0], 'linear');
  near(t, await sampled({ keys, interpolation: 'constant' }, times), [10, 10, 10, 20, 20, 0], 'constant');
  const mixed = [{ time: 0, value: 0, interpolation: 'constant' }, [1, 2], [2, 4], [2, 9]];
  near(t, await sampled({ keys: mixed }, [0.9, 1.5, 2]), [0, 3, 9], 'each key has its own, and two at one time jump');
});

t.test('Bézier keys', async (t) => {
  const eased = await sampled(
    {
      keys: [
        [0, 0],
        [2, 1],
      ],
      interpolation: 'bezier',
    },
    [0.5, 1, 1.8],
  );
  near(
    t,
    eased,
    [0.25, 0.5, 0.9].map((x) => 3 * x * x - 2 * x ** 3),
    'two keys give smoothstep',
  );
  const ease = [
    { time: 0, value: 0, handleOut: [0.25, 0.1] },
    { time: 1, value: 1, handleIn: [0.25, 1] },
  ];
  near(t, await sampled({ keys: ease }, [0.25, 0.5, 0.75]), [0.4085, 0.8024, 0.9605], 'CSS\'s "ease"', 1e-4);
  const straight = [0, 1, 2, 3].map((time) => [time, time * 2]);
  near(t, await sampled({ keys: straight, interpolation: 'bezier' }, [1.25]), [2.5], 'keys on a line keep their speed');

  const staysBetweenKeys = async (values) => {
    const times = Array.from({ length: 40 }, (_, i) => i / 10);
    const found = await sampled({ keys: values.map((value, time) => [time, value]), interpolation: 'bezier' }, times);
    return found.every(
      ([value], i) => (value - values[Math.floor(i / 10)]) * (value - values[Math.floor(i / 10) + 1]) <= 1e-9,
    );
  };
  const fiveValues = fc.array(fc.integer({ min: -100, max: 100 }), { minLength: 5, maxLength: 5 });
  await t.resolves(fc.assert(fc.asyncProperty(fiveValues, staysBetweenKeys), { seed: 3, numRuns: 50 }));
});

t.test('colours mix in linear light, and quaternions along the shorter arc', async (t) => {
  near(
    t,
    await sampled(
      {
        keys: [
          [0, '#000000'],
          [1, '#ff8000'],
        ],
      },
      [0.5],
      '#000000',
    ),
    [0.5, 0.10793, 0],
    'colour',
  );
  const keys = [
    [0, [0, 0, 0, 1]],
    [1, [0, -Math.SQRT1_2, 0, -Math.SQRT1_2]],
  ];
  const { scene } = await loadScene({
    objects,
    time: 1 / 3,
    animation: { curves: [{ path: 'objects.box.rotation', keys }] },
  });
  near(t, columnOf(scene.meshes.nodes[0], 0), [Math.sqrt(3) / 2, 0, -0.5], '30° about Y');
});

t.test('cycles', async (t) => {
  const cycled = (settings, times) =>
    sampled(
      {
        keys: [
          [1, 0],
          [3, 4],
        ],
        modifiers: [{ type: 'cycles', ...settings }],
      },
      times,
    );
  near(t, await cycled({}, [0, 1.5, 3.5, 8]), [2, 1, 1, 2], 'repeat');
  near(t, await cycled({ mode: 'mirror' }, [0.5, 3, 3.5, 5.5]), [1, 4, 3, 1], 'mirror');
  near(t, await cycled({ mode: 'offset' }, [0, 3.5, 8]), [-2, 5, 14], 'offset');
  near(t, await cycled({ count: 2 }, [0, 4, 5, 9]), [0, 2, 4, 4], 'a count, and then it holds');
});

t.test('generators and envelopes, in order', async (t) => {
  const generator = (settings) => ({ type: 'generator', ...settings });
  near(t, await sampled({ modifiers: [generator({ coefficients: [1, 2, 3] })] }, [0, 2]), [1, 17], 'polynomial');
  const added = generator({ expression: 'value * frame', blend: 'add' });
  near(
    t,
    await sampled(
      {
        keys: [
          [0, 0],
          [1, 2],
        ],
        modifiers: [added],
      },
      [0.5],
    ),
    [13],
    'expression',
  );
  const envelope = {
    type: 'envelope',
    points: [
      [0, -4, 4],
      [2, 1, 1],
    ],
  };
  const damped = await sampled({ modifiers: [generator({ expression: 'cos(pi * time)' }), envelope] }, [0, 1, 1.5, 3]);
  near(t, damped, [4, -1.5, 0.75, 1], 'envelope');
});

t.test('strips are offset, sped up, repeated, reversed and faded', async (t) => {
  const actions = {
    rise: {
      curves: [
        {
          path: 'attributes.v',
          keys: [
            [0, 0],
            [2, 8],
          ],
        },
      ],
    },
  };
  const played = (strip, times) =>
    valuesOf({ actions, tracks: [{ strips: [{ action: 'rise', ...strip }] }] }, times, 100);
  near(t, await played({ offset: 1, speed: 2 }, [0.5, 1, 1.5, 5]), [100, 0, 4, 8], 'offset and speed');
  near(t, await played({ repeat: 2.5 }, [1, 2, 3, 9]), [4, 0, 4, 4], 'repeat');
  near(t, await played({ repeat: 'forever', speed: -1 }, [0, 0.5, 20.5]), [8, 6, 6], 'backwards');
  near(t, await played({ hold: false }, [2, 2.1]), [8, 100], 'without hold');
  near(t, await played({ influence: 0.25 }, [1]), [76], 'influence');
  near(t, await played({ blend: 'add', fadeIn: 1, fadeOut: 0.5 }, [0.5, 1, 1.75, 3]), [101, 104, 103.5, 100], 'fades');
});

t.test('tracks layer over the curves, and one strip of a track plays at a time', async (t) => {
  const constant = (value) => ({
    curves: [
      {
        path: 'attributes.v',
        keys: [
          [0, value],
          [1, value],
        ],
      },
    ],
  });
  const tracks = [
    { strips: [{ action: 'ten', offset: 1 }] },
    {
      strips: [
        { action: 'ten', offset: 3, blend: 'add' },
        { action: 'two', offset: 2, blend: 'add' },
      ],
    },
  ];
  const animation = { ...constant(1), actions: { ten: constant(10), two: constant(2) }, tracks };
  near(t, await valuesOf(animation, [0, 1, 2, 3]), [1, 10, 12, 20], 'values');
});

t.test('one action serves several targets', async (t) => {
  const actions = {
    hop: {
      curves: [
        {
          path: 'position.y',
          keys: [
            [0, 0],
            [1, 1],
          ],
        },
      ],
    },
  };
  const tracks = ['a', 'b'].map((name, i) => ({
    strips: [{ action: 'hop', target: `objects.${name}`, offset: i / 2, blend: 'add' }],
  }));
  const pair = [
    { name: 'a', shape: 'box', position: [1, 5, 0] },
    { name: 'b', shape: 'box' },
  ];
  const { scene } = await loadScene({ objects: pair, time: 0.75, animation: { actions, tracks } });
  near(
    t,
    scene.meshes.nodes.map((node) => columnOf(node, 3)),
    [
      [1, 5.75, 0],
      [0, 0.25, 0],
    ],
    'positions',
  );
});

t.test('faulty curves and strips are refused at submission', async (t) => {
  const job = (curve) => ({ objects, animation: { curves: [{ path: 'objects.box.position', ...curve }] } });
  const at = '/animation/curves/0';
  await refuses(t, job({}), `${at}/keys`, /needs keys/);
  await refuses(t, job({ keys: [[0, 1]] }), `${at}/keys/0`, /takes 3 numbers, but this key has 1/);
  await refuses(
    t,
    job({
      keys: [
        [1, [0, 0, 0]],
        [0, [0, 0, 0]],
      ],
    }),
    `${at}/keys/1`,
    /order of time/,
  );
  await refuses(
    t,
    job({ keys: [[0, [0, 0, 0]]], modifiers: [{ type: 'cycles' }] }),
    `${at}/modifiers/0`,
    /two different times/,
  );
  await refuses(
    t,
    job({ modifiers: [{ type: 'generator', expression: 'tiem' }] }),
    `${at}/modifiers/0/expression`,
    /"time"/,
  );
  const strip = (settings) => ({
    objects,
    animation: { actions: { hop: { curves: [] } }, tracks: [{ strips: [settings] }] },
  });
  await refuses(t, strip({ action: 'hopp' }), '/animation/tracks/0/strips/0/action', /Did you mean "hop"/);
  await refuses(t, strip({ action: 'hop', target: 'box' }), '/animation/tracks/0/strips/0/target', /"objects.box"/);
  await refuses(t, strip({ action: 'hop', speed: 0 }), '/animation/tracks/0/strips/0/speed', /speed of 0/);
});
