// Renders every job in examples/, small. Of a sequence it takes the middle frame.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import t from 'tap';
import { jobMoments } from '#renderer/evaluate/animation/moments.js';
import { memoryFiles } from '#renderer/files/sources.js';
import { createRenderer } from '#renderer/renderer.js';
import { parseJob } from '#renderer/validate/parse-job.js';
import { readImage } from './support/images.js';

const folder = fileURLToPath(new URL('../examples', import.meta.url));
const traitsFolder = path.join(folder, 'traits');
const read = (name) => fs.readFileSync(path.join(folder, name));
const assets = fs.readdirSync(path.join(folder, 'assets')).map((name) => `assets/${name}`);
const files = Object.fromEntries(assets.map((name) => [name, read(name)]));
const renderer = await createRenderer({ traitsFolder });
t.teardown(() => renderer.destroy());

for (const name of fs.readdirSync(folder).filter((file) => file.endsWith('.json'))) {
  t.test(name, async (t) => {
    const small = {
      ...JSON.parse(read(name)),
      size: undefined,
      width: 64,
      height: 48,
      format: 'png',
      quality: 'draft',
    };
    // Intrinsics are in pixels, and would look past the subject in so small a picture.
    if (Array.isArray(small.views)) for (const view of small.views) delete view.intrinsics;
    const job = await parseJob(JSON.parse(JSON.stringify(small)), { traitsFolder });
    const moments = jobMoments(job);
    const outputs = [];
    const hooks = { frames: [moments[moments.length >> 1].frame], output: (each) => void outputs.push(each) };
    const { warnings } = await renderer.render(job, memoryFiles(files), hooks);
    t.same(warnings, []);
    const pictures = outputs.filter(({ kind }) => kind === 'color');
    t.ok(pictures.length > 0);
    for (const picture of pictures) {
      t.ok(new Set((await readImage(picture.bytes)).channels.G).size > 20, `${picture.name} has many shades`);
    }
  });
}
