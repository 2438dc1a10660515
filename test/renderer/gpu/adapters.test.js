import t from 'tap';
import { parseJob } from '#renderer/validate/parse-job.js';
import { memoryFiles } from '#renderer/files/sources.js';
import { openDevice } from '#renderer/gpu/open-device.js';
import { createRenderer } from '#renderer/renderer.js';
import { readImage } from '../../support/images.js';
import { floorScene, worstError } from '../../support/scenes.js';

async function renderAs(software, document) {
  const gpu = await openDevice({});
  gpu.adapter.software = software;
  const renderer = await createRenderer({}, gpu);
  const outputs = [];
  await renderer.render(await parseJob(document), memoryFiles({}), { output: (each) => void outputs.push(each) });
  await renderer.destroy();
  return (await readImage(outputs[0].bytes)).channels.R;
}

t.test('the shaders for a GPU and for a software adapter give the same picture', async (t) => {
  const lamps = Array.from({ length: 300 }, (_, i) => ({
    type: i % 2 ? 'point' : 'spot',
    position: [((i * 0.618034) % 1) * 8 - 4, 1, (i / 300) * 8 - 4],
    range: 2,
  }));
  const objects = [-2, 0, 2].map((x) => ({ shape: 'box', position: [x, 0.25, x], scale: 0.5, material: 'matte' }));
  const document = floorScene({ objects, lights: [...lamps, { type: 'sun', direction: [1, -1, 0] }] });
  const [onSoftware, onGpu] = [await renderAs(true, document), await renderAs(false, document)];
  t.ok(Math.max(...onGpu) > 1.5 * Math.min(...onGpu), 'it shows light and shade');
  t.ok(worstError([...onGpu.keys()], (i) => onSoftware[i] / onGpu[i] - 1) < 0.002);
});
