// Compiles the shaders of the rarer materials in a process of its own, at the lowest priority. Mesa keeps them on disk,
// where a render process finds each in a tenth of the time that compiling takes. It compiles on one core, so even while
// jobs run there is another to spare.
import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import type { AdapterInfo } from '../../renderer/render-types.js';
import { memoryCeiling } from './memory-ceiling.js';
import type { ProcessOptions } from './messages.js';
import { RenderProcess } from './render-process.js';
import { rarerTasks } from './sample-model.js';

/** The process takes about half a gigabyte, which a small container needs for its jobs. */
const LEAST_MEMORY_BYTES = 3 * 2 ** 30;

/** The file that says what Mesa's cache has been filled for. It lies beside that cache, so that they go together. */
function markerFile(): string | undefined {
  const { MESA_SHADER_CACHE_DISABLE = '', MESA_SHADER_CACHE_DIR, XDG_CACHE_HOME, HOME } = process.env;
  const folder = MESA_SHADER_CACHE_DIR || XDG_CACHE_HOME || (HOME && path.join(HOME, '.cache'));
  return folder && !/^(1|true|y|yes)$/i.test(MESA_SHADER_CACHE_DISABLE)
    ? path.join(folder, 'firstlight-shaders')
    : undefined;
}

/** All that Mesa's compiled code depends on. */
async function markerText({ name, binding }: AdapterInfo): Promise<string> {
  const code = await fs.readFile(new URL('../../renderer.sha256', import.meta.url), 'utf8');
  return JSON.stringify({ code, adapter: name, binding, processor: os.cpus()[0]?.model });
}

/** Whether this adapter has shaders left to compile, and the machine has a place to keep them and memory to spare. */
export async function lacksRarerShaders(adapter: AdapterInfo): Promise<boolean> {
  const file = markerFile();
  if (!file || !/llvmpipe/.test(adapter.name) || memoryCeiling({}) < LEAST_MEMORY_BYTES) return false;
  const isWritable = await fs.access(path.dirname(file), fs.constants.W_OK).then(
    () => true,
    () => false,
  );
  return isWritable && (await fs.readFile(file, 'utf8').catch(() => '')) !== (await markerText(adapter));
}

/** Throws as `RenderProcess.run` does. What was compiled before the signal is kept. */
export async function compileRarerShaders(options: ProcessOptions, signal?: AbortSignal): Promise<void> {
  const tasks = await rarerTasks();
  signal?.throwIfAborted();
  const renderer = new RenderProcess(options);
  const stop = (): void => renderer.kill(signal!.reason);
  signal?.addEventListener('abort', stop);
  try {
    // Its threads start later, and inherit this.
    if (renderer.pid) os.setPriority(renderer.pid, os.constants.priority.PRIORITY_LOW);
    for (const task of tasks) await renderer.run(task, { output() {} });
    const file = markerFile();
    if (!file) return;
    await fs.mkdir(path.dirname(file), { recursive: true });
    await fs.writeFile(file, await markerText(await renderer.ready));
  } finally {
    signal?.removeEventListener('abort', stop);
    renderer.kill();
    await renderer.exited;
  }
}
