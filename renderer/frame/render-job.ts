// A job from start to end: for each moment, each layer and each camera, one shot.
import { jobMoments, sequenceOf } from '../animation/moments.js';
import type { Job } from '../document/schema/job.js';
import { Preview } from '../film/preview.js';
import type { Gpu } from '../gpu/gpu.js';
import type { LoadContext } from '../load-context.js';
import { RenderStopped } from '../problems.js';
import type { RenderHooks } from '../render-types.js';
import type { Camera } from '../scene/camera.js';
import { loadStage, type StageOptions } from '../scene/load-stage.js';
import type { Moment, Stage } from '../scene/stage-types.js';
import { shadowStats } from '../shadows/shadow-stats.js';
import { pictureTiles } from '../view/view.js';
import type { JobLog } from './job-log.js';
import { Outputs } from './outputs.js';
import { ProbeCapture } from './probe-capture.js';
import { Scenery } from './scenery.js';
import { shoot } from './shoot.js';
import { meter, type SampleListener } from './take-picture.js';

export interface JobRun {
  gpu: Gpu;
  job: Job;
  context: LoadContext;
  hooks: RenderHooks;
  log: JobLog;
}

const START: Moment = { time: 0, frame: 0 };

export async function renderJob(run: JobRun, options: StageOptions): Promise<void> {
  run.hooks.progress?.({ stage: 'loading', fraction: 0 });
  const stage = await run.log.time('loading', () => loadStage(run.job, run.context, options));
  const runner = new JobRunner(run, stage);
  try {
    await runner.render();
  } finally {
    await runner.close();
  }
}

class JobRunner {
  private readonly scenery: Scenery;
  private readonly probes: ProbeCapture;
  private readonly outputs: Outputs;
  private readonly preview?: Preview;
  private readonly moments: Moment[];
  private readonly shotCount: number;
  private shotsDone = 0;
  private meteredStops = 0;
  private shown?: { key: string; cameras: Camera[] };

  constructor(
    private readonly run: JobRun,
    private readonly stage: Stage,
  ) {
    const { gpu, job, context, hooks } = run;
    this.scenery = new Scenery(gpu, context, stage.scene, this.pause);
    this.probes = new ProbeCapture(this.scenery);
    this.outputs = new Outputs(job, hooks);
    this.preview = hooks.preview && new Preview(gpu, job, (png) => hooks.preview!(png));
    this.moments = jobMoments(job).filter(({ frame }) => hooks.frames?.includes(frame) ?? true);
    this.shotCount = this.moments.length * (job.layers?.length ?? 1) * (job.views?.length ?? 1);
  }

  async render(): Promise<void> {
    const { job, context, hooks, log } = this.run;
    await log.time('rendering', () => this.takeBearings());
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
    await Promise.all([this.outputs.settle(), this.scenery.surfaces.materials.settled]);
    for (const part of [this.scenery, this.probes, this.preview]) part?.destroy();
    this.stage.close();
  }

  /**
   * Exposure and the shadow atlases' layout are fixed at time zero in the first layer. They then hold still, and
   * a frame comes out the same whichever frames are rendered with it.
   */
  private async takeBearings(): Promise<void> {
    const { scenery, stage } = this;
    const { exposure, format } = this.run.job;
    const [camera] = await this.show(stage.animated ? START : this.moments[0], 0);
    if (stage.animated || this.shotCount > this.moments.length) {
      scenery.shadows.anchorTo(scenery.lights.list, scenery.shadowInput(scenery.views[0]));
      this.probes.anchor();
    }
    if (format === 'exr' || !(exposure === 'auto' || (exposure === undefined && stage.hasModelLights))) return;
    await this.probes.update();
    const stops = await meter(scenery, camera);
    // Unasked, it only tames a model's lamps, and never brightens.
    this.run.log.facts.exposure = this.meteredStops = Number((exposure ? stops : Math.min(stops, 0)).toFixed(2));
  }

  private async renderLayer(moment: Moment, layer: number, frame?: number): Promise<void> {
    const { job, log } = this.run;
    const cameras = await log.time('rendering', () => this.show(moment, layer));
    await log.time('rendering', () => this.probes.update());
    const { exposure } = this.stage.scene.job;
    const stops = job.format === 'exr' ? 0 : typeof exposure === 'number' ? exposure : this.meteredStops;
    for (const [view, camera] of cameras.entries()) {
      this.checkStop();
      this.run.hooks.progress?.({ stage: 'rendering', fraction: this.shotsDone / this.shotCount, frame });
      if (view > 0) await this.scenery.lookFrom(camera);
      const request = { camera, view, stops, listener: this.listener(frame), checkStop: this.checkStop };
      const shot = await log.time('rendering', () => shoot(this.scenery, request));
      this.shotsDone++;
      Object.assign(log.facts, shadowStats(this.scenery.shadows.plan!));
      if (job.strict) log.failOnWarnings();
      await log.time('encoding', () =>
        this.outputs.add({ ...shot, frame, layer: job.layers && layer, view: job.views && view }),
      );
    }
  }

  private async show(moment: Moment, layer: number): Promise<Camera[]> {
    const key = `${moment.time} ${layer}`;
    if (this.shown?.key !== key) {
      this.checkStop();
      // What the last update began must be over before it can be dropped from the cache.
      await this.scenery.surfaces.materials.ready;
      this.shown = { key, cameras: this.stage.show(moment, layer) };
      await this.scenery.update(this.shown.cameras);
    }
    return this.shown.cameras;
  }

  private listener(frame?: number): SampleListener {
    const tiled = pictureTiles(this.run.job.width, this.run.job.height).length > 1;
    let started = false;
    return async (negative, look, rect, done, sample) => {
      const fraction = (this.shotsDone + done) / this.shotCount;
      if (fraction === 1) return;
      this.run.hooks.progress?.({ stage: 'rendering', fraction, frame, sample });
      if (!started) this.preview?.clear(look);
      started = true;
      await this.preview?.offer(negative, look, rect, tiled);
      this.checkStop();
    };
  }

  private readonly checkStop = (): void => {
    if (this.run.hooks.shouldStop?.()) throw new RenderStopped();
  };

  private readonly pause = async (): Promise<void> => {
    await this.run.gpu.finish();
    this.checkStop();
  };
}
