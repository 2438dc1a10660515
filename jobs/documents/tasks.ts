import { AddressGuard } from '../network/address-guard.js';
import { findSidecars, type Downloaded, type Sidecar } from '../network/sidecar-uris.js';
import { checkBatchDocument } from './batch-document.js';
import { checkJobDocument, type TaskContext } from './job-document.js';
import { OutputFile, readStart } from './json-text.js';
import { loadStoredDocument } from './stored-document.js';

/** `size` is how much of the file to read. */
const sidecars = async (
  file: Downloaded & { path: string; size: number },
  { limits }: TaskContext,
): Promise<Sidecar[]> => findSidecars(await readStart(file.path, file.size), file, limits);

const TASKS = { checkJob: checkJobDocument, checkBatch: checkBatchDocument, load: loadStoredDocument, sidecars };

export type TaskName = keyof typeof TASKS;
export type TaskInput<N extends TaskName> = Parameters<(typeof TASKS)[N]>[0];
export type TaskResult<N extends TaskName> = Awaited<ReturnType<(typeof TASKS)[N]>>;

/** Plain data, so that it can be sent to a document process. */
export interface DocumentTask<N extends TaskName = TaskName> extends Omit<TaskContext, 'guard' | 'output'> {
  name: N;
  input: TaskInput<N>;
  allowHosts: string[];
  outputPath: string;
}

export function runTask<N extends TaskName>(task: DocumentTask<N>): Promise<TaskResult<N>> {
  const { name, input, allowHosts, outputPath, ...options } = task;
  const context = { ...options, guard: new AddressGuard(allowHosts), output: new OutputFile(outputPath) };
  return TASKS[name](input as never, context) as Promise<TaskResult<N>>;
}
