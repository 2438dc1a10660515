// Programs branch on the codes of warnings and errors, so the manual must name every one.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import t from 'tap';

const root = fileURLToPath(new URL('..', import.meta.url));
const textsUnder = (folder, extension) =>
  fs
    .readdirSync(path.join(root, folder), { recursive: true })
    .filter((name) => name.endsWith(extension))
    .map((name) => fs.readFileSync(path.join(root, folder, name), 'utf8'));

/** Each pattern's first group holds a code, or an expression that chooses between several. */
const PLACES = [
  /(?:new (?:JobError|ServiceError|DeviceError|HttpProblem)|\bwarn\w*)\(\s*([^,;{}]*)/g,
  /\bcode: ([^,;{}]*-[^,;{}]*)/g,
  // A helper that passes the code on, as in `report('stray-ignored', …)`.
  /\b(?:report|fail|invalid|guess)\w*\(\s*('[a-z]+(?:-[a-z]+)+'),/g,
];
const CODE = /(?<![=!]== )'([a-z]+(?:-[a-z0-9]+)*)'/g;
/** This only tells the webhook's own worker to stop trying. */
const INTERNAL = ['gone'];

t.test('every code of a warning or an error is in the manual', async (t) => {
  const source = ['renderer', 'jobs', 'server'].flatMap((folder) => textsUnder(folder, '.ts')).join('\n');
  const codes = new Set(
    PLACES.flatMap((place) => [...source.matchAll(place)]).flatMap(([, argument]) =>
      [...argument.matchAll(CODE)].map(([, code]) => code),
    ),
  );
  const known = ['empty-frame', 'invalid-job', 'queue-full', 'device-lost', 'stale-frames', 'unwritable-file'];
  t.ok(
    known.every((code) => codes.has(code)),
    'the search finds codes of each kind',
  );

  const manual = textsUnder('docs', '.md').join('\n');
  t.strictSame([...codes].filter((code) => !INTERNAL.includes(code) && !manual.includes(`\`${code}\``)).sort(), []);
});
