import type { Limits } from './document/limits.js';
import type { Job } from './document/schema/job.js';
import type { JobFiles } from './files/job-files.js';
import type { Warning } from './problems.js';
import type { CameraRecord } from './scene/camera.js';

/** Plain data, so that it can be sent to another process or thread. */
export interface RendererOptions {
  /** Which package supplies Dawn. By default `@kmamal/gpu` if it is installed, else `webgpu`. */
  dawn?: 'webgpu' | '@kmamal/gpu';
  /** Which adapter, by its index or a part of its name. By default the fastest. */
  adapter?: string;
  /** Fail with `software-adapter` rather than render on the CPU. */
  requireGpu?: boolean;
  /** The budget for models, textures and worlds kept between jobs. */
  cacheBytes?: number;
  /** Where prefiltered worlds are kept between processes. Without it, none are. */
  cacheFolder?: string;
  /** It will render one job and end, so starting quickly counts most. */
  oneJob?: boolean;
  limits?: Partial<Limits>;
  /** A folder of the operator's trait modules. */
  traitsFolder?: string;
}

export interface AdapterInfo {
  name: string;
  software: boolean;
  binding: string;
}

export interface Progress {
  stage: 'loading' | 'rendering' | 'encoding';
  /** Of the whole render, from 0 to 1. */
  fraction: number;
  frame?: number;
  sample?: number;
}

/** What a picture shows of one object. Matrices are lists of rows, and positions are in the job's world space. */
export interface Annotation {
  /** Its value in the `instanceId` pass. */
  id: number;
  name: string;
  label: string;
  /** Of its visible pixels: x, y, width and height. */
  bbox: [number, number, number, number];
  area: number;
  /** The share of its pixels that are neither hidden nor outside the picture. */
  visibleFraction: number;
  worldFromObject: number[][];
  /** The tight box along its own axes. Corner i lies on the high side of each axis whose bit is set in i. */
  box3d: { center: number[]; size: number[]; corners: number[][] };
}

export interface OutputInfo {
  /** A file name that is safe in paths, URLs and headers, and unique in the job: `image.png`, `night-0007.exr`. Only a data set's may have folders. */
  name: string;
  contentType: string;
  width: number;
  height: number;
  /** `color`, the name of a pass or of a data set's format, `flowBack`, `shadowAtlas` or `probeAtlas`. An EXR with passes inside is `color`. */
  kind: string;
  frame?: number;
  view?: number;
  layer?: string;
  /** With `variants`: the name of the one that it shows. */
  variant?: string;
  /** With `maxBytes`: the quality at which it fitted. */
  imageQuality?: number;
  camera?: CameraRecord;
  /** Of a colour picture: its mean alpha before any background, from 0 to 1. */
  coverage?: number;
  /** Of a colour picture: whether the subject crosses its edge. */
  cropped?: boolean;
  /** With the `objectId` pass: names by id. */
  objects?: Record<number, string>;
  /** With the `instanceId` pass or a data set: one for each object that shows. */
  annotations?: Annotation[];
  /** For each object with `normalize` or `onGround`: the whole transform from its model's own coordinates. */
  transforms?: { name: string; worldFromObject: number[][] }[];
  /** For a pass in a PNG: value = offset + scale × sample, with samples from 0 to 65535. */
  encoding?: { scale: number | number[]; offset: number | number[] };
}

export interface Output extends OutputInfo {
  bytes: Uint8Array;
}

export interface RenderHooks {
  /** Receives each finished file, in order, the main picture first. The renderer keeps no copy. */
  output(output: Output): Promise<void> | void;
  /** Polled between steps; true makes `render` throw `RenderStopped`. */
  shouldStop?(): boolean;
  progress?(progress: Progress): void;
  /** Receives a small PNG of the picture so far, a few times a second at most, in renders of several steps. */
  preview?(png: Uint8Array): void;
  /**
   * Renders only these frames of a sequence, as numbered stills even if the job asks for an animation or a video.
   * The caller then joins them with `joinFrames`.
   */
  frames?: number[];
  /** Renders only these views. With this or `frames`, the caller joins a data set's entries with `datasetFiles`. */
  views?: number[];
}

export interface RenderReport {
  warnings: Warning[];
  /** Milliseconds by stage. */
  timings: Record<string, number>;
  /** Always has `adapter`, `pipelinesCompiled` and `shadowedLights`. */
  stats: Record<string, unknown>;
}

/** A warm device with its caches. It renders one job at a time. */
export interface Renderer {
  readonly adapter: AdapterInfo;
  /** Throws `JobError`, `DeviceError` or `RenderStopped`. */
  render(job: Job, files: JobFiles, hooks: RenderHooks): Promise<RenderReport>;
  /** A hint, given during a render, of the job that is likely to follow. Its files may be decoded meanwhile. */
  expect(job: Job, files: JobFiles): void;
  /** Waits for the device to go idle and releases it. Only then may its thread end. */
  destroy(): Promise<void>;
}
