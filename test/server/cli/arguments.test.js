import fs from 'node:fs';
import path from 'node:path';
import t from 'tap';
import { listItems } from '#server/cli/batch/items.js';
import { Journal } from '#server/cli/batch/journal.js';
import { Destination, formatOfPath, writeWhole } from '#server/cli/destination.js';
import { applyFlags, parseJobArguments } from '#server/cli/job-flags.js';
import { oneLine } from '#server/cli/terminal.js';
import { filesUnder, scratchFolder } from '../../support/scratch.js';

const OPTIONS = [{ name: 'output', short: 'o', value: 'OUT' }, { name: 'json' }];
const parse = (line) => parseJobArguments(line.split(' '), OPTIONS);

t.test('options, job fields and names are told apart', async (t) => {
  t.strictSame(parse('--ground a.glb -o x --camera.azimuth -30 --width=8 --json --world.visible false -- --b.glb'), {
    positionals: ['a.glb', '--b.glb'],
    options: { output: 'x', json: 'true' },
    fields: { ground: 'true', 'camera.azimuth': '-30', width: '8', 'world.visible': 'false' },
  });
  for (const [line, message] of [
    ['--width', /--width needs a value/],
    ['-o --json', /-o needs a value/],
    ['-x', /Unknown option "-x"/],
    ['--ouput x', /Did you mean "--output"/],
    ['--azimuth 3', /Did you mean "--camera.azimuth"/],
    ['--width 0', /^--width: expected a whole number of at least 1, but got 0/],
    ['--passes depth,nrmal', /^--passes: .*Did you mean "normal"/],
  ]) {
    t.throws(() => parse(line), { name: 'UsageError', message }, line);
  }
});

t.test('only a file named by a flag is relative to the shell', async (t) => {
  t.strictSame(applyFlags({ model: 'a.glb' }, { 'world.environment': 'sky.hdr' }), {
    model: 'a.glb',
    world: { environment: path.resolve('sky.hdr') },
  });
  t.equal(applyFlags({}, { model: 'https://example.com/a.glb' }).model, 'https://example.com/a.glb');
});

t.test('a name cannot move the cursor or add a line', async (t) => {
  t.equal(oneLine('a\r\n  b\x1b[2Jc\n'), 'a b [2Jc');
});

t.test('outputs go to the file, beside it, or into the folder', async (t) => {
  async function placed(out, names) {
    const folder = scratchFolder(t);
    const destination = new Destination(path.join(folder, out), await formatOfPath(path.join(folder, out)));
    for (const name of names) await destination.add({ name, bytes: Buffer.from(name) });
    await destination.finish();
    return Object.fromEntries(
      filesUnder(folder).map((file) => [file, fs.readFileSync(path.join(folder, file), 'utf8')]),
    );
  }
  t.strictSame(await placed('new/a.PNG', ['night.png']), { 'new/a.PNG': 'night.png' });
  t.strictSame(await placed('a.jpeg', ['image.jpg', 'image-depth.png', 'night-0007.jpg']), {
    'a.jpeg': 'image.jpg',
    'a-depth.png': 'image-depth.png',
    'a-night-0007.jpeg': 'night-0007.jpg',
  });
  t.strictSame(await placed('v1.2', ['image.png']), { 'v1.2/image.png': 'image.png' });
  await t.rejects(writeWhole('/proc/absent/a.png', Buffer.alloc(1)), /"\/proc\/absent\/a.png" cannot be written/);
  await t.rejects(placed('a.tiff', []), { name: 'UsageError' });
  await t.rejects(placed('a.png', ['image-depth.png', 'depth.png']), /Two outputs/);
});

t.test('every item of a batch has a name of its own', async (t) => {
  const lines = '\ufeff{"model": "x/chair.glb"}\r\n\r\n// a note\r\n{broken\r\n{"objects": []}\r\n';
  const files = {
    'm/a.glb': '',
    'm/A.gltf': '',
    'm/a-2.zip': '',
    'm/in/a.glb': '',
    'm/._a.glb': '',
    'm/index.json': '',
  };
  const folder = scratchFolder(t, { ...files, 'j/one.json': '', 'jobs.jsonl': lines });
  const items = await listItems(['m', 'j', 'jobs.jsonl'].map((name) => path.join(folder, name)));
  t.strictSame(
    items.map(({ name }) => name),
    ['A', 'a-2', 'a-3', 'in/a', 'one', '0001-chair', '0004', '0005'],
  );
  await t.rejects(items[6].read(), { code: 'invalid-json' });
});

t.test('the journal trusts only whole lines whose files are there', async (t) => {
  const folder = scratchFolder(t, { 'a.png': '', 'b.png': '' });
  const outputs = (name) => [{ path: path.join(folder, `${name}.png`) }];
  new Journal(folder).add('a', 'one', outputs('a'));
  fs.appendFileSync(path.join(folder, '.firstlight-batch.jsonl'), '{"version":1,"na');
  for (const name of ['b', 'gone']) new Journal(folder).add(name, 'one', outputs(name));
  const journal = new Journal(folder);
  t.strictSame(
    ['a', 'b', 'gone'].map((name) => journal.finished(name, 'one')),
    [outputs('a'), outputs('b'), undefined],
  );
  t.equal(journal.finished('a', 'two'), undefined);
  journal.forget('a');
  t.equal(new Journal(folder).finished('a', 'one'), undefined);
});
