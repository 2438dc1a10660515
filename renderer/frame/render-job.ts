// A job from start to end: for each variant, each moment, each layer and each camera, one result.
import type { DatasetWriter } from '../datasets/dataset-writer.js';
import { jobMoments, momentAt, sequenceOf } from '../evaluate/animation/moments.js';
import type { Moment } from '../evaluate/animation/moments.js';
import type { SceneEvaluator } from '../evaluate/evaluator-types.js';
import { loadEvaluator, type EvaluatorOptions } from '../evaluate/load-evaluator.js';
import { Preview } from '../film/preview.js';
import type { Gpu } from '../gpu/gpu.js';
import type { LoadContext } from '../load-context.js';
import { RenderStopped } from '../problems.js';
import type { Camera } from '../scene/camera.js';
import { shadowStats } from '../shadows/shadow-stats.js';
import { pictureTiles } from '../view/view.js';
import { prepareVideo } from './encode-picture.js';
import { Features } from './features.js';
import type { JobLog } from './job-log.js';
import { meter } from './meter.js';
import { nearbyMoments } from './nearby-moments.js';
import { Outputs } from './outputs.js';
import { ProbeCapture } from './probe-capture.js';
import { renderCamera } from './render-camera.js';
import type { SampleListener } from './render-color.js';
import { variantRuns, type VariantRun } from './variants.js';

export interface JobRun extends VariantRun {
  gpu: Gpu;
  context: LoadContext;
  log: JobLog;
  dataset?: DatasetWriter;
}

const START: Moment = { time: 0, frame: 0 };

export async function renderJob(whole: JobRun, options: EvaluatorOptions): Promise<void> {
  const { job, hooks, context, log } = whole;
  hooks.progress?.({ stage: 'loading', fraction: 0 });
  await prepareVideo(job, context.warn);
  const variants = await log.time('loading', () => variantRuns(job, hooks, context));
  const dataset = job.dataset?.length
    ? new (await import('../datasets/dataset-writer.js')).DatasetWriter(job, hooks, context.warn, variants.length)
    : undefined;
  for (const variant of variants) {
    const evaluator = await log.time('loading', () => loadEvaluator(variant.job, context, options));
    const runner = new JobRunner({ ...whole, ...variant, dataset }, evaluator);
    try {
      await runner.render();
    } finally {
      await runner.close();
    }
  }
  if (!dataset) return;
  await log.time('encoding', () => dataset.finish());
  if (job.strict) log.failOnWarnings();
}

class JobRunner {
  private readonly features: Features;
  private readonly probes: ProbeCapture;
  private readonly outputs: Outputs;
  private readonly preview?: Preview;
  private readonly moments: Moment[];
  private readonly pictureCount: number;
  private picturesDone = 0;
  private meteredStops = 0;
  private shown?: { key: string; cameras: Camera[] };

  constructor(
    private readonly run: JobRun,
    private readonly evaluator: SceneEvaluator,
  ) {
    const { gpu, job, context, hooks } = run;
    this.features = new Features(gpu, context, evaluator.scene, this.pause);
    this.probes = new ProbeCapture(this.features);
    this.outputs = new Outputs(job, hooks, run.namePrefix, run.dataset);
    this.preview = hooks.preview && new Preview(gpu, job, (png) => hooks.preview!(png));
    this.moments = jobMoments(job).filter(({ frame }) => hooks.frames?.includes(frame) ?? true);
    this.pictureCount = this.moments.length * (job.layers?.length ?? 1) * ((hooks.views ?? job.views)?.length ?? 1);
  }

  async render(): Promise<void> {
    const { job, context, hooks, log } = this.run;
    await log.time('rendering', () => this.calibrate());
    for (const moment of this.moments) {
      const frame = sequenceOf(job) && moment.frame;
      for (let layer = 0; layer < (job.layers?.length ?? 1); layer++) await this.renderLayer(moment, layer, frame);
      if (frame !== undefined) log.endFrame(frame);
      context.cache.trim({ spareRecent: true });
    }
    hooks.progress?.({ stage: 'encoding', fraction: 1 });
    await log.time('encoding', () => this.outputs.finish());
  }

  async close(): Promise<void> {
    // Decoding that is still under way would record commands into the next job.
    await Promise.all([this.outputs.settle(), this.features.surfaces.materials.settled]);
    for (const part of [this.features, this.probes, this.preview]) part?.destroy();
    this.evaluator.close();
  }

  /**
   * Exposure, the shadow atlases' layout and whether light bounces are fixed at time zero in the first layer. They then hold still, and
   * a frame comes out the same whichever frames are rendered with it.
   */
  private async calibrate(): Promise<void> {
    const { features, evaluator } = this;
    const { job, dataset } = this.run;
    const { exposure, format } = job;
    const cameras = await this.show(evaluator.animated ? START : this.moments[0], 0);
    const [camera] = cameras;
    dataset?.beginVariant(evaluator.scene, cameras);
    await features.chooseIndirect();
    this.run.log.facts.indirect = Boolean(features.indirect);
    const picturesOfAMoment = (job.layers?.length ?? 1) * cameras.length;
    if (evaluator.animated || (job.shutter && evaluator.changes) || picturesOfAMoment > 1) {
      features.shadows.anchorTo(features.lights.list, features.shadowInput(features.views[0]));
      this.probes.anchor();
    }
    if (format === 'exr' || !(exposure === 'auto' || (exposure === undefined && evaluator.hasModelLights))) return;
    const request = { camera, auto: exposure === 'auto', relight: () => this.probes.update() };
    const { stops, modelLightStops } = await meter(features, request);
    this.meteredStops = stops;
    this.run.log.facts.exposure = Number((stops + modelLightStops).toFixed(2));
  }

  private async renderLayer(moment: Moment, layer: number, frame?: number): Promise<void> {
    const { job, hooks, log } = this.run;
    const nearby = nearbyMoments(job, this.evaluator, moment, layer);
    if (nearby) this.shown = undefined;
    const cameras = await log.time('rendering', () => this.show(moment, layer));
    await log.time('rendering', () => this.probes.update());
    const { exposure } = this.evaluator.scene.job;
    const stops = job.format === 'exr' ? 0 : typeof exposure === 'number' ? exposure : this.meteredStops;
    for (const [view, camera] of cameras.entries()) {
      if (hooks.views?.includes(view) === false) continue;
      this.checkStop();
      hooks.progress?.({ stage: 'rendering', fraction: this.picturesDone / this.pictureCount, frame });
      if (view > 0) await this.features.lookFrom(camera);
      const ends = nearby?.shutter?.[view];
      const seek = (share: number): Promise<Camera> =>
        this.seek(momentAt(job, moment.time + share * job.shutter!), layer, view);
      const motion = { shutter: ends && { ends, seek }, neighbours: nearby?.frames?.[view] };
      const request = {
        camera,
        ...motion,
        stops,
        listener: this.listener(frame),
        previews: Boolean(this.preview),
        checkStop: this.checkStop,
      };
      const result = await log.time('rendering', () => renderCamera(this.features, request));
      this.picturesDone++;
      Object.assign(log.facts, shadowStats(this.features.shadows.plan!));
      if (job.strict) log.failOnWarnings();
      await log.time('encoding', () =>
        this.outputs.add({ ...result, frame, layer: job.layers && layer, view: job.views && view }),
      );
    }
  }

  private async show(moment: Moment, layer: number): Promise<Camera[]> {
    const key = `${moment.time} ${layer}`;
    if (this.shown?.key !== key) {
      this.checkStop();
      // What the last update began must be over before it can be dropped from the cache.
      await this.features.surfaces.materials.ready;
      this.shown = { key, cameras: this.evaluator.show(moment, layer) };
      await this.features.update(this.shown.cameras);
    }
    return this.shown.cameras;
  }

  /** Goes to a time within a picture. Probes stay as they were captured at its middle. */
  private async seek(moment: Moment, layer: number, view: number): Promise<Camera> {
    const camera = (await this.show(moment, layer))[view];
    if (view > 0) await this.features.lookFrom(camera);
    return camera;
  }

  private listener(frame?: number): SampleListener {
    const tiled = pictureTiles(this.run.job.width, this.run.job.height).length > 1;
    let started = false;
    return async (accumulation, display, rect, done, sample) => {
      const fraction = (this.picturesDone + done) / this.pictureCount;
      if (fraction === 1) return;
      this.run.hooks.progress?.({ stage: 'rendering', fraction, frame, sample });
      if (!started) this.preview?.clear(display);
      started = true;
      if (accumulation) await this.preview?.offer(accumulation, display, rect, tiled);
      this.checkStop();
    };
  }

  private readonly checkStop = (): void => {
    if (this.run.hooks.shouldStop?.()) throw new RenderStopped();
  };

  private readonly pause = async (): Promise<void> => {
    await this.run.gpu.pace();
    this.checkStop();
  };
}
