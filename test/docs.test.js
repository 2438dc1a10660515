import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import t from 'tap';
import { fileFields } from '#renderer/document/file-fields.js';
import { parseJob } from '#renderer/validate/parse-job.js';
import { jobSchema } from '#renderer/document/schema/job.js';
import { EXAMPLES } from '#server/page/examples.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const read = (file) => fs.readFileSync(path.join(root, file), 'utf8');
const filesIn = (folder, extension) =>
  fs.readdirSync(path.join(root, folder)).flatMap((name) => (name.endsWith(extension) ? `${folder}/${name}` : []));
const pages = ['README.md', ...filesIn('docs', '.md')];

const faultOf = async (text) => {
  try {
    await parseJob(JSON.parse(text), { traitsFolder: path.join(root, 'examples', 'traits') });
    return undefined;
  } catch (error) {
    return error.message;
  }
};

t.test('every job in the manual is valid', async (t) => {
  const fences = pages.flatMap((page) =>
    [...read(page).matchAll(/^ *```json\n(.*?)^ *```/gms)].map((match) => [page, match]),
  );
  t.ok(fences.length > 0);
  for (const [page, { 1: text, index, input }] of fences) {
    t.equal(await faultOf(text), undefined, `${page}, line ${input.slice(0, index).split('\n').length}`);
  }
});

t.test('every example is valid and has its files', async (t) => {
  for (const file of filesIn('examples', '.json')) {
    t.equal(await faultOf(read(file)), undefined, file);
    const missing = fileFields(JSON.parse(read(file))).filter(
      ({ name }) => !fs.existsSync(path.join(root, 'examples', name)),
    );
    t.strictSame(missing, [], `the files of ${file}`);
  }
  for (const [name, job] of Object.entries(EXAMPLES))
    t.equal(await faultOf(JSON.stringify(job)), undefined, `the page's ${name}`);
});

t.test('every link leads to a file', async (t) => {
  for (const page of pages) {
    const prose = read(page)
      .replace(/```.*?```/gs, '')
      .replace(/`[^`\n]*`/g, '');
    const targets = [...prose.matchAll(/\]\((?![a-z]+:)([^)#\s]+)/g)].map(([, target]) => target);
    t.strictSame(
      targets.filter((target) => !fs.existsSync(path.join(root, path.dirname(page), target))),
      [],
      page,
    );
  }
});

t.test('the page on jobs names every top-level field', async (t) => {
  const text = read('docs/job.md');
  t.strictSame(
    Object.keys(jobSchema.properties).filter((name) => !text.includes(`\`${name}\``)),
    [],
  );
});
