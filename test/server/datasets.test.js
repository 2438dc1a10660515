import t from 'tap';
import { unzipSync } from 'fflate';
import { render } from '../support/render.js';
import { serve } from '../support/service.js';

const SET = {
  size: 32,
  quality: 'draft',
  indirect: false,
  objects: [{ shape: 'box' }, { shape: 'sphere', position: [1, 0, 0] }],
  lights: [{ type: 'sun' }],
  dataset: ['nerf', 'colmap', 'coco', 'bop'],
};
const JOBS = {
  views: { ...SET, views: { count: 5 } },
  'views in layers': { ...SET, views: { count: 3 }, layers: [{ name: 'a' }, { name: 'b', hide: ['box0'] }] },
  frames: { ...SET, turntable: 3 },
};

t.test('workers that share a data set make the same files as one renderer', async (t) => {
  const api = await serve(t, { chunkFrames: 2 });
  for (const [name, job] of Object.entries(JOBS)) {
    const record = await api.run(job);
    t.equal(record.progress.frameCount, job.views?.count ?? 3, `${name} are shared out`);
    const files = unzipSync((await api.get(`/v1/jobs/${record.id}/archive`)).bytes);
    delete files['record.json'];
    const { outputs } = await render(job);
    t.same(Object.keys(files).sort(), outputs.map((output) => output.name).sort(), 'the zip holds them all');
    t.same(
      outputs.filter((output) => !Buffer.from(output.bytes).equals(files[output.name])).map((output) => output.name),
      [],
    );
    const inFolder = record.outputs.findIndex((output) => output.name === 'rgb/000001.png');
    t.same(new Uint8Array(await api.output(record, inFolder)), files['rgb/000001.png'], 'a file in a folder has a URL');
    t.equal(record.outputs[0].annotations.length, 2, 'the record has annotations');
  }
});
