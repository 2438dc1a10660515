// The job thread: it owns the device, renders what it is given, and talks to nobody but its manager.
import { parentPort, workerData } from 'node:worker_threads';
import { DEFAULT_LIMITS } from '../../renderer/document/limits.js';
import type { Output, Renderer, RendererOptions, RenderReport } from '../../renderer/render-types.js';
import { createRenderer } from '../../renderer/renderer.js';
import { collectorBackstop } from './collector.js';
import { packError, type Command, type Notice, type RenderTask } from './messages.js';
import { SharedState } from './shared-state.js';
import { taskFiles, taskJob } from './task-files.js';

/** Storing one output overlaps rendering the next, but slow storage must not let frames pile up in memory. */
const OUTPUTS_IN_FLIGHT = 2;

const port = parentPort!;
const { options, shared } = workerData as { options: RendererOptions; shared: SharedArrayBuffer };
const state = new SharedState(shared);
const post = (notice: Notice): void => port.postMessage(notice);

const afterJob = collectorBackstop();
let outputsInFlight = 0;
let onTaken: (() => void) | undefined;

/** Posting a view of a larger buffer would copy that whole buffer. */
const compact = (bytes: Uint8Array): Uint8Array =>
  bytes.byteLength === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);

async function deliver(id: number, output: Output): Promise<void> {
  while (outputsInFlight >= OUTPUTS_IN_FLIGHT) await new Promise<void>((resolve) => (onTaken = resolve));
  outputsInFlight++;
  post({ type: 'output', id, output: { ...output, bytes: compact(output.bytes) } });
}

async function render(renderer: Renderer, id: number, task: RenderTask): Promise<RenderReport> {
  const files = taskFiles(task);
  const job = await taskJob(task.job, files, { ...DEFAULT_LIMITS, ...options.limits });
  return renderer.render(job, files, {
    frames: task.frames,
    views: task.views,
    output: (output) => deliver(id, output),
    shouldStop: () => state.stopRequested,
    progress: (progress) => state.setProgress(progress),
    preview: task.previews ? (png) => post({ type: 'preview', id, png: compact(png) }) : undefined,
  });
}

function serve(renderer: Renderer): void {
  post({ type: 'ready', adapter: renderer.adapter });
  port.on('message', (command: Command) => {
    if (command.type === 'taken') {
      outputsInFlight--;
      onTaken?.();
    } else if (command.type === 'expect') {
      renderer.expect(command.task.job, taskFiles(command.task));
    } else if (command.type === 'start') {
      const { id, task } = command;
      render(renderer, id, task)
        .then(
          (report) => post({ type: 'done', id, report }),
          (error) => post({ type: 'failed', id, error: packError(error) }),
        )
        .then(afterJob);
    }
  });
}

const reportBroken = (error: unknown): void => post({ type: 'broken', error: packError(error) });

// Left to Node, a stray exception would end this thread, and with GPU work pending that aborts with no cause given.
process.on('uncaughtException', reportBroken);
createRenderer(options).then(serve, reportBroken);
