// A model in another format than glTF, through every way in.
import fs from 'node:fs';
import path from 'node:path';
import t from 'tap';
import { runCommand } from '../support/command.js';
import { CARDS, mtl, obj, PRINT } from '../support/formats.js';
import { zip } from '../support/gltf.js';
import { filesUnder, scratchFolder } from '../support/scratch.js';
import { formOf, mockServer, serve } from '../support/service.js';

const SMALL = { width: 32, height: 24, quality: 'draft' };
const RENDER = `/v1/render?${new URLSearchParams(SMALL)}`;
const FLAGS = Object.entries(SMALL).flatMap(([name, value]) => [`--${name}`, String(value)]);
const asBytes = (files) => Object.fromEntries(Object.entries(files).map(([name, one]) => [name, Buffer.from(one)]));

const HOSTED = {
  ...Object.fromEntries(['PLY', 'binary FBX', 'DAE', 'USDA'].flatMap((format) => Object.entries(CARDS[format]))),
  'shop/card.obj': obj('My Lib\\Card #1.mtl'),
  'shop/My Lib/Card #1.mtl': mtl('C:\\Users\\me\\maps\\Print.png'),
  'shop/My Lib/print.png': PRINT,
};
const origin = await mockServer(t, ({ url }, response) => {
  const content = HOSTED[decodeURIComponent(url.slice(1))];
  response.writeHead(content ? 200 : 404).end(content);
});
const api = await serve(t, { allowHosts: origin.host });
const expected = (await api.post(RENDER, formOf(asBytes(CARDS.OBJ)))).bytes;

t.test('an OBJ gives one picture as a form, a zip, a URL, a file and in a folder', async (t) => {
  t.notSame((await api.post(RENDER, obj())).bytes, expected, 'which needs its MTL');
  t.same((await api.post(RENDER, zip(CARDS.OBJ))).bytes, expected);
  const fetched = await api.post(RENDER, { model: `${origin.url}/shop/card.obj` });
  t.same(fetched.bytes, expected);
  t.equal(fetched.headers['firstlight-warnings'], undefined);

  const others = { ...CARDS['binary STL'], ...CARDS['3MF'], 'catalogue.json': '[]' };
  const cwd = scratchFolder(
    t,
    Object.fromEntries(Object.entries({ ...CARDS.OBJ, ...others }).map(([name, one]) => [`in/${name}`, one])),
  );
  t.match(await runCommand(['render', 'in/card.obj', '-o', 'card.png', ...FLAGS], { cwd }), { code: 0, stderr: /^$/ });
  t.same(fs.readFileSync(path.join(cwd, 'card.png')), expected);
  t.match(await runCommand(['batch', 'in', '-o', 'out', '--server', api.url, ...FLAGS], { cwd }), { code: 0 });
  t.strictSame(
    filesUnder(path.join(cwd, 'out')).filter((name) => name.endsWith('.png')),
    ['card-2.png', 'card-3.png', 'card.png'],
  );
  t.same(fs.readFileSync(path.join(cwd, 'out', 'card-2.png')), expected);
});

t.test('every format is told from a bare body', async (t) => {
  for (const [format, files] of Object.entries(CARDS)) {
    const { status, json } = await api.post('/v1/inspect', Buffer.from(Object.values(files)[0]));
    t.match({ status, json }, { status: 200, json: { triangles: 2 } }, format);
  }
});

t.test('a URL brings the textures that its model names', async (t) => {
  for (const name of ['card.ply', 'card.fbx', 'card.dae', 'card.usda']) {
    const { json } = await api.post('/v1/inspect', { model: `${origin.url}/${name}` });
    t.strictSame([json.materials[0].textures.length, json.warnings], [1, []], name);
  }
});
