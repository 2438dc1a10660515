import t from 'tap';
import { DEFAULT_LIMITS } from '#renderer/document/limits.js';
import { zipEntries } from '#renderer/files/zip.js';
import { zip } from '../../support/gltf.js';

const open = (bytes, limits) => zipEntries({ name: 'a.zip', hash: 'h' }, bytes, { ...DEFAULT_LIMITS, ...limits });
const read = async (bytes, name) => Buffer.from(await (await open(bytes)).get(name).read()).toString();

/** Edits the first entry of the central directory. */
function edited(bytes, edit) {
  edit(bytes.subarray(bytes.indexOf('PK\x01\x02')));
  return bytes;
}

t.test('stored and deflated entries are read, and litter is not listed', async (t) => {
  for (const level of [0, 9]) {
    const files = { 'in\\a.bin': 'abc'.repeat(99), 'in/': '', 'in/._a.bin': 'x', '__MACOSX/in/a.bin': 'x', empty: '' };
    const bytes = zip(files, { level });
    t.same([...(await open(bytes)).keys()], ['in/a.bin', 'empty']);
    t.equal(await read(bytes, 'in/a.bin'), 'abc'.repeat(99));
    t.equal(await read(bytes, 'empty'), '');
  }
});

t.test('names are UTF-8 even without the flag, and otherwise code page 437', async (t) => {
  t.equal(
    await read(
      edited(zip({ 'é.bin': 'a' }), (entry) => entry.writeUInt16LE(0, 8)),
      'é.bin',
    ),
    'a',
  );
  t.equal(
    await read(
      edited(zip({ 'x.bin': 'a' }), (entry) => entry.writeUInt8(0x82, 46)),
      'é.bin',
    ),
    'a',
  );
});

t.test('a bomb is stopped whether or not it declares its size', async (t) => {
  const bomb = zip({ zeros: Buffer.alloc(1e6) });
  await t.rejects(open(bomb, { unzippedBytes: 1e5 }), { code: 'limit-exceeded', message: /unzippedBytes/ });
  const liar = edited(bomb, (entry) => entry.writeUInt32LE(100, 24));
  await t.rejects(read(liar, 'zeros'), { code: 'invalid-zip', message: /larger than the zip declares/ });
});

t.test('faults are named', async (t) => {
  const fresh = () => zip({ a: 'some content' });
  await t.rejects(open(fresh().subarray(0, 50)), { code: 'invalid-zip', message: /cut short/ });
  await t.rejects(
    read(
      edited(fresh(), (entry) => (entry[8] |= 1)),
      'a',
    ),
    { message: /password/ },
  );
  await t.rejects(
    read(
      edited(fresh(), (entry) => (entry[10] = 14)),
      'a',
    ),
    { message: /compression method 14/ },
  );
  await t.rejects(
    read(
      edited(fresh(), (entry) => entry[24]++),
      'a',
    ),
    { message: /damaged/ },
  );
});
