import t from 'tap';
import { sniffFile } from '#renderer/files/sniff.js';
import { oneMesh, paint, zip } from '../../support/gltf.js';

const encodings = (text) => [
  Buffer.from(text),
  Buffer.from(`\ufeff${text}`),
  Buffer.from(`\ufeff${text}`, 'utf16le'),
  Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  Buffer.from(text, 'utf16le'),
];

t.test('a kind is told by content', async (t) => {
  t.equal(sniffFile(oneMesh().glb()), 'glb');
  t.equal(sniffFile(zip({ 'a.txt': 'a' })), 'zip');
  for (const bytes of encodings(`\r\n ${oneMesh().gltf()}`)) t.equal(sniffFile(bytes), 'gltf');
  const job = '// "asset": 1\n{"objects": [{"nodes": {}, "name": "asset"}], "materials": {},}';
  for (const bytes of encodings(job)) t.equal(sniffFile(bytes), 'job');
});

t.test('anything else is named', async (t) => {
  const cases = [
    ['BLENDER-v304', /a Blender file/],
    ['version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n', /Git LFS pointer/],
    ['<!DOCTYPE html><title>Download</title>', /HTML page/],
    [
      await paint(1, 1, () => [0])
        .png()
        .toBuffer(),
      /a PNG image/,
    ],
    ['', /is empty/],
    ['\x01\x02\x03', /unknown format/],
  ];
  for (const [content, message] of cases) {
    t.throws(() => sniffFile(Buffer.from(content)), { code: 'unsupported-format', message });
  }
});
