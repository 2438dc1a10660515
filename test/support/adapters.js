import { memoryFiles } from '#renderer/files/sources.js';
import { openDevice } from '#renderer/gpu/open-device.js';
import { createRenderer } from '#renderer/renderer.js';
import { parseJob } from '#renderer/validate/parse-job.js';
import { readImage } from './images.js';

/** A renderer that takes the paths of a software adapter, or those of a GPU, whatever it runs on. It ends with the test. */
export async function rendererAs(t, software, name) {
  const gpu = await openDevice({});
  gpu.adapter.software = software;
  if (name) gpu.adapter.name = name;
  const renderer = await createRenderer({}, gpu);
  t.teardown(() => renderer.destroy());
  return async (document, files = {}) => {
    const outputs = [];
    const output = (each) => void outputs.push(each);
    const report = await renderer.render(await parseJob(document), memoryFiles(files), { output });
    return { ...report, ...(await readImage(outputs[0].bytes)) };
  };
}
