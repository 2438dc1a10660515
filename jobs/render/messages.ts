// What passes between a supervisor, its render process and the job thread. All of it survives a structured clone.
import type { Job } from '../../renderer/document/schema/job.js';
import { DeviceError, JobError, RenderStopped } from '../../renderer/problems.js';
import type { AdapterInfo, Output, Progress, RendererOptions, RenderReport } from '../../renderer/render-types.js';

export interface ProcessOptions extends RendererOptions {
  /** The most resident memory that the render process may use. */
  maxMemoryBytes?: number;
}

/** A file's bytes, or where they are. A path is read only if the renderer has not cached what it holds. */
export type TaskFile = { bytes: Uint8Array } | { hash: string; path: string };

export interface RenderTask {
  job: Job;
  files: Map<string, TaskFile>;
  /** Opens the whole disk to the job, with relative names starting here. Never set by the service. */
  folder?: string;
  /** Only these frames of a sequence, as stills. */
  frames?: number[];
  /** Only these views. */
  views?: number[];
  /** Previews cost time, so they are made only for someone who wants them. */
  previews: boolean;
}

export type Command =
  | { type: 'start'; id: number; task: RenderTask }
  | { type: 'stop'; id: number }
  | { type: 'taken' }
  | { type: 'expect'; task: RenderTask };

export type Notice =
  | { type: 'ready'; adapter: AdapterInfo }
  | { type: 'broken'; error: PackedError }
  | { type: 'out-of-memory'; id: number; error: PackedError }
  | { type: 'started'; id: number }
  | { type: 'progress'; id: number; progress: Progress }
  | { type: 'preview'; id: number; png: Uint8Array }
  | { type: 'output'; id: number; output: Output }
  | { type: 'done'; id: number; report: RenderReport }
  | { type: 'failed'; id: number; error: PackedError };

/** The render process died, or its thread threw what no job should cause. */
export class RenderCrashed extends Error {
  override readonly name = 'RenderCrashed';
  readonly code = 'render-crashed';
}

/** The render process was ended for want of memory, but this task is not known to be the cause. Run it again. */
export class RenderDisplaced extends RenderCrashed {}

export interface PackedError {
  name: string;
  message: string;
  code?: string;
  pointer?: string;
  stack?: string;
}

export function packError(error: unknown): PackedError {
  if (!(error instanceof Error)) return { name: 'Error', message: String(error) };
  const { name, message, stack, code, pointer } = error as JobError;
  return { name, message, stack, code, pointer };
}

export function unpackError({ name, message, code, pointer, stack }: PackedError): Error {
  if (name === 'JobError') return new JobError(code!, message, pointer);
  if (name === 'DeviceError') return new DeviceError(code as DeviceError['code'], message);
  if (name === 'RenderStopped') return new RenderStopped();
  return Object.assign(new RenderCrashed(`The renderer failed: ${message}`), stack && { stack });
}
