import { fileURLToPath, pathToFileURL } from 'node:url';
import t from 'tap';
import { parseJob } from '#renderer/validate/parse-job.js';
import { listTraits, loadTraits } from '#renderer/evaluate/traits/library.js';
import { columnOf, near, loadScene } from '../../../support/evaluator.js';

const traitsFolder = t.testdir({
  '_calls.mjs': 'export const calls = [];',
  'notes.txt': 'Not a module.',
  'log.mjs': `
    import { calls } from './_calls.mjs';
    export default {
      create({ self }) {
        const hooks = ['add', 'init', 'update', 'render', 'remove'];
        return Object.fromEntries(hooks.map((hook) => [hook, (at) => calls.push([self.name, hook, at?.time])]));
      },
    };`,
  'broken.mjs': 'export default { create: ({ self }) => ({ render() { self.position = [NaN, 0, 0]; } }) };',
  lights: {
    'dynamo.mjs': `
      export default {
        description: 'Lights a lamp by the speed of a servo.',
        on: ['object'],
        props: { lamp: { type: 'string', 'x-kind': 'entity' }, gain: { type: 'number', minimum: 0, default: 10 } },
        required: ['lamp'],
        create: (context) => ({
          render() {
            const { lamp, gain } = context.props;
            const path = 'lights.' + lamp + '.intensity';
            context.set(path, context.get(path) + gain * context.self.trait('motor').velocity[2]);
            context.self.position[0] = 99;
          },
        }),
      };`,
  },
});
const camera = { position: [0, 0, 9], target: [0, 0, 0] };
const staged = (document) => loadScene({ camera, ...document }, {}, { traitsFolder });

t.test("the operator's traits are listed beside the bundled ones, named by their folders", async (t) => {
  const listed = await listTraits(traitsFolder);
  t.same(
    listed.map(({ name }) => name),
    ['spin', 'orbit', 'track', 'servo', 'hover', 'broken', 'lights.dynamo', 'log'],
  );
  t.match(listed[0], { bundled: true, props: { properties: { axis: { default: [0, 1, 0] } } } });
  t.match(listed[6], { bundled: false, on: ['object'], props: { required: ['lamp'] } });
  t.same(JSON.parse(JSON.stringify(listed)), listed);
});

t.test('the life cycle: all are added, then initialised, stepped, rendered and removed', async (t) => {
  const { calls } = await import(pathToFileURL(`${traitsFolder}/_calls.mjs`));
  const objects = ['a', 'b'].map((name) => ({ name, shape: 'box', traits: [{ type: 'log' }] }));
  const { evaluator } = await staged({ objects, frames: { start: 1, end: 1, fps: 100 } });
  evaluator.close();
  const both = (hook, time) => [
    ['a', hook, time],
    ['b', hook, time],
  ];
  const step = ['a', 'b'].flatMap((name) => [
    [name, 'update', 1 / 120],
    [name, 'render', 1 / 120],
  ]);
  t.same(calls, [...both('add'), ...both('init'), ...step, ...both('render', 0.01), ...both('remove').reverse()]);
});

t.test('a trait looks up another by name and sets any property, but cannot change the job in place', async (t) => {
  const traits = [
    { type: 'servo', name: 'motor' },
    { type: 'lights.dynamo', lamp: 'key' },
  ];
  const { scene } = await staged({
    objects: [{ shape: 'box', traits }],
    lights: [{ type: 'point', name: 'key' }],
    time: 0.25,
  });
  near(t, scene.lights.nodes[0].intensity[0], 1 + 10 * (1 - 1 / Math.E), 'intensity', 1e-3);
  t.equal(columnOf(scene.meshes.nodes[0], 3)[0], 0);
});

t.test('faults name the trait', async (t) => {
  const job = (trait) => ({ objects: [{ shape: 'box', traits: [trait] }] });
  await t.rejects(parseJob(job({ type: 'lights.dynamo' }), { traitsFolder }), {
    pointer: '/objects/0/traits/0/lamp',
    message: /missing/,
  });
  await t.rejects(parseJob(job({ type: 'log' })), { message: /no trait "log"/ }, 'without the folder');
  await t.rejects(
    parseJob(job({ type: '../log' }), { traitsFolder }),
    { message: /no trait/ },
    'a type is no file name',
  );
  await t.rejects(staged(job({ type: 'broken' })), {
    code: 'trait-failed',
    pointer: '/objects/0/traits/0',
    message: /"broken".*render.*finite/,
  });
});

t.test("a faulty module is the operator's error", async (t) => {
  const root = t.testdir({
    empty: { 'a.mjs': 'export default 3;' },
    taken: { 'spin.mjs': 'export default { create() {} };' },
    mistyped: { 'a.mjs': 'export default { props: { n: { type: "number", default: "1" } }, create() {} };' },
  });
  await t.rejects(loadTraits(`${root}/empty`), { name: 'Error', message: /a\.mjs.*create\(\)/ });
  await t.rejects(loadTraits(`${root}/taken`), { message: /already a trait "spin"/ });
  await t.rejects(loadTraits(`${root}/mistyped`), { message: /props\/n\/default: expected a number/ });
  await t.rejects(loadTraits(`${root}/absent`), { message: /cannot be read/ });
});

t.test('the example module dims its own light', async (t) => {
  const lights = [{ type: 'point', intensity: 10, traits: [{ type: 'lights.flicker', depth: 0.5 }] }];
  const options = { traitsFolder: fileURLToPath(new URL('../../../../examples/traits', import.meta.url)) };
  const { scene } = await loadScene({ objects: [{ shape: 'box' }], lights }, {}, options);
  near(t, scene.lights.nodes[0].intensity, [7.5, 7.5, 7.5], 'half of the depth at time zero');
});
