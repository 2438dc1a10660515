// node dist/jobs/render/precompile.js
// Fills the driver's shader cache with what common models need. The image runs it when it is built.
import { RenderProcess } from './render-process.js';
import { bothSides, COMMON_MATERIALS, RARER_MATERIALS, sampleTask } from './sample-model.js';

const tasks = await Promise.all([
  sampleTask(COMMON_MATERIALS),
  sampleTask(COMMON_MATERIALS, { ground: true, background: '#ffffff' }),
  ...RARER_MATERIALS.map((material) => sampleTask([...COMMON_MATERIALS, ...bothSides(material)])),
]);
const renderer = new RenderProcess({});
try {
  for (const task of tasks) await renderer.run(task, { output() {} });
} finally {
  renderer.kill();
}
