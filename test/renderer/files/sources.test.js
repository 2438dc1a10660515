import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import t from 'tap';
import { diskFiles, memoryFiles } from '#renderer/files/sources.js';

const FILES = {
  'shop/chair.gltf': 'model',
  'shop/maps/Oak Grain.png': 'oak',
  'shop/maps/érable.png': 'maple',
  'shop/100%.png': 'percent',
  'shop/a%20b.png': 'literal',
  'shop/no#1.png': 'hash',
  'shop/steel.png': 'lower',
  'common/felt.png': 'felt',
};

const URIS = {
  'maps/Oak%20Grain.png': 'oak',
  'maps/Oak Grain.png': 'oak',
  '.\\maps\\Oak Grain.png': 'oak',
  'maps%5COak%20Grain.png': 'oak',
  'MAPS/oak grain.PNG': 'oak',
  'maps/Oak%20Grain.png?v=2': 'oak',
  'C:\\Users\\someone\\shop\\maps\\Oak Grain.png': 'oak',
  'file:///C:/shop/maps/Oak%20Grain.png': 'oak',
  'maps/%C3%A9rable.png': 'maple',
  'maps/%E9rable.png': 'maple',
  'maps/e\u0301rable.png': 'maple',
  '100%.png': 'percent',
  'a%20b.png': 'literal',
  'no#1.png': 'hash',
  '../common/felt.png': 'felt',
  'maps/pine.png': undefined,
  maps: undefined,
  'nul\0.png': undefined,
};

function onDisk(t, files) {
  const folder = t.testdir();
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), content);
  }
  return folder;
}

async function textBeside(files, from, uri) {
  const file = await files.openBeside(await files.open(from), uri);
  return file && Buffer.from(await file.read()).toString();
}

for (const [kind, create] of Object.entries({
  table: () => memoryFiles(FILES),
  disk: (t) => diskFiles(onDisk(t, FILES)),
})) {
  t.test(`URIs as exporters write them find their file (${kind})`, async (t) => {
    const files = create(t);
    for (const [uri, content] of Object.entries(URIS)) {
      t.equal(await textBeside(files, 'shop/chair.gltf', uri), content, JSON.stringify(uri));
    }
  });
}

t.test('an exact name wins over one in another case', async (t) => {
  const files = memoryFiles({ 'a.gltf': '', 'Oak.png': 'upper', 'oak.png': 'lower' });
  t.equal(await textBeside(files, 'a.gltf', 'Oak.png'), 'upper');
  t.equal(await textBeside(files, 'a.gltf', 'oak.png'), 'lower');
});

t.test('a form upload, which has no folders, still supplies the files', async (t) => {
  t.equal(await textBeside(memoryFiles({ 'a.gltf': '', 'oak.png': 'oak' }), 'a.gltf', 'maps/wood/oak.png'), 'oak');
});

t.test('a table never reaches the disk', async (t) => {
  const secret = path.join(onDisk(t, { 'secret.bin': 'secret' }), 'secret.bin');
  const files = memoryFiles({ 'a.gltf': '' });
  const climb = '../'.repeat(20) + secret;
  for (const uri of [
    secret,
    path.relative('.', secret),
    climb,
    encodeURIComponent(climb),
    pathToFileURL(secret).href,
  ]) {
    t.equal(await files.open(uri), undefined);
    t.equal(await textBeside(files, 'a.gltf', uri), undefined);
  }
});

t.test('hashes follow content, not names', async (t) => {
  const files = diskFiles(onDisk(t, { a: 'same', b: 'same', c: 'other' }));
  const [a, b, c] = await Promise.all(['a', 'b', 'c'].map((name) => files.open(name)));
  t.equal(a.hash, b.hash);
  t.not(a.hash, c.hash);
});
