import t from 'tap';
import { parseJob } from '#renderer/validate/parse-job.js';
import { memoryFiles } from '#renderer/files/sources.js';
import { createRenderer } from '#renderer/renderer.js';
import { readImage } from './images.js';

let shared;
t.teardown(async () => (await shared)?.destroy());

/**
 * Renders on one device that the whole test file shares. `image` is the first output, decoded.
 * `hooks` are those of `RenderHooks`, apart from `output`.
 */
export async function render(document, files = {}, hooks = {}) {
  const renderer = await (shared ??= createRenderer());
  const outputs = [];
  const job = await parseJob(document);
  const report = await renderer.render(job, memoryFiles(files), {
    ...hooks,
    output: (each) => void outputs.push(each),
  });
  return { ...report, outputs, image: await readImage(outputs[0].bytes) };
}
