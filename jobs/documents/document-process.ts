// The process in which large documents are parsed and checked, one at a time.
import { packError } from '../render/messages.js';
import type { TaskAnswer } from './document-pool.js';
import { runTask, type DocumentTask } from './tasks.js';

const answer = (message: TaskAnswer): void => void process.send!(message, () => {});

process.title = 'firstlight-documents';
process.on('message', (task: DocumentTask) => {
  runTask(task).then(
    (result) => answer({ result }),
    (error: unknown) => answer({ error: packError(error) }),
  );
});
process.on('disconnect', () => process.exit());
// Ctrl-C reaches the whole process group, but the service finishes its requests first.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {});
