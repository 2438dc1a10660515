// The process in which an `Inspector` reads models, one at a time. It opens no device.
import { WarmCache } from '../../renderer/cache/warm-cache.js';
import { inspectModel } from '../../renderer/inspect/inspect-model.js';
import { endAboveCeiling } from '../render/memory-ceiling.js';
import { packError } from '../render/messages.js';
import { taskFiles, taskJob } from '../render/task-files.js';
import type { InspectAnswer, InspectTask } from './inspector.js';

const answer = (message: InspectAnswer): void => void process.send!(message, () => {});

process.title = 'firstlight-inspect';
endAboveCeiling(Number(process.argv[2]));
process.on('message', (task: InspectTask) => {
  const context = { files: taskFiles(task), limits: task.limits, cache: new WarmCache(0) };
  taskJob(task.job, context.files, task.limits)
    .then((job) => inspectModel(job, context))
    .then(
      (inspection) => answer({ inspection }),
      (error: unknown) => answer({ error: packError(error) }),
    );
});
process.on('disconnect', () => process.exit());
