import fs from 'node:fs';
import path from 'node:path';
import t from 'tap';
import { DiskCache } from '#renderer/cache/disk-cache.js';
import { filesUnder, scratchFolder } from '../../support/scratch.js';

const MIB = 2 ** 20;

t.test('a value comes back to the same adapter only, and never with a changed byte', async (t) => {
  const folder = scratchFolder(t);
  const value = { texels: Float32Array.of(1, 2, 3), key: 'studio' };
  new DiskCache(folder, { name: 'one' }).write('world', value);
  t.strictSame(new DiskCache(folder, { name: 'one' }).read('world'), value);
  t.equal(new DiskCache(folder, { name: 'two' }).read('world'), undefined);

  const file = path.join(folder, filesUnder(folder)[0]);
  const bytes = fs.readFileSync(file);
  const readChanged = (at) => {
    fs.writeFileSync(file, Uint8Array.from(bytes).with(at, bytes[at] ^ 1));
    return new DiskCache(folder, { name: 'one' }).read('world');
  };
  t.same([...bytes.keys()].filter(readChanged), []);
});

t.test('a full folder loses its oldest files, and nothing of anyone else', async (t) => {
  const [oldest, older] = ['a', 'b'].map((digit) => `${digit.repeat(64)}.firstlight`);
  const folder = scratchFolder(t, { [oldest]: '', [older]: '', 'holiday.jpg': '' });
  for (const [age, name] of ['holiday.jpg', oldest, older].entries()) {
    fs.truncateSync(path.join(folder, name), 200 * MIB);
    fs.utimesSync(path.join(folder, name), age, age);
  }
  const cache = new DiskCache(folder, {});
  cache.write('new', 1);
  const left = filesUnder(folder);
  t.same(
    [oldest, older, 'holiday.jpg'].map((name) => left.includes(name)),
    [false, true, true],
  );
  t.equal(cache.read('new'), 1);
});
