import { hasTimeline, sequenceOf } from '../animation/moments.js';
import type { Motion, Timeline } from '../animation/timeline.js';
import { boxCenter } from '../math/box.js';
import type { Vec3 } from '../math/vector.js';
import { CAMERA_DEFAULTS, ViewCamera } from './cameras.js';
import { once } from './once.js';
import type { ParticlePlacer } from './place-particles.js';
import { Poser } from './poser.js';
import type { Scene } from './scene.js';
import { camerasOf } from './state.js';
import { emitterTimes, Survey } from './survey.js';
import { visibleSide } from './visible-side.js';

/** A still keeps the framing of its sequence unless that leaves it smaller than this in the picture. */
const LEAST_FILL = 0.7;

/**
 * Decides what the cameras frame: everything that the job's motion reaches, whichever of its frames are rendered.
 * The scene is measured only when something asks.
 */
export class Director {
  readonly particles: ParticlePlacer[] = [];
  /** The scene through all of its motion. */
  readonly whole = once(() => this.surveyWhole());
  private readonly timelines: Timeline[] = [];
  /** Framed on the objects as they start. Measuring plays traits, which may look at a camera, which needs a measure. */
  private readonly provisional: ViewCamera[];
  private readonly opening = once(() => new Survey().add(this.motion.start, this.poser, this.scene.origin));
  private readonly center = once((): Vec3 =>
    this.opening().points.length > 0 ? boxCenter(this.opening().bounds) : [0, 0, 0],
  );
  private readonly side = once(() => {
    const { start } = this.motion;
    const { azimuth, elevation } = CAMERA_DEFAULTS;
    return visibleSide(
      this.poser.rigs.flatMap((_, object) => this.poser.poseIn(start, object).parts),
      { azimuth, elevation },
    );
  });

  constructor(
    private readonly motion: Motion,
    private readonly poser: Poser,
    private readonly scene: Pick<Scene, 'origin'>,
  ) {
    this.provisional = this.camerasFor(this.opening);
  }

  /** Starts a run of the job's motion, which lasts until `close`. With no cameras, it is not for showing. */
  play(cameras = this.provisional): Timeline {
    const timeline = this.motion.play({ cameras, center: this.center });
    this.timelines.push(timeline);
    return timeline;
  }

  cameras(): ViewCamera[] {
    const { job } = this.motion.start;
    const cameras = this.camerasFor(this.whole);
    const moves = this.motion.varies || this.particles.some(({ system }) => system.animated);
    if (!moves || job.time === undefined || sequenceOf(job)) return cameras;
    const still = once(() => this.surveyStill(job.time));
    const closer = this.camerasFor(still);
    return cameras.map((camera, view) =>
      camera.isFitted && camera.filledBy(still().points) < LEAST_FILL ? closer[view] : camera,
    );
  }

  close(): void {
    for (const timeline of this.timelines.splice(0)) timeline.close();
  }

  private camerasFor(survey: () => Survey): ViewCamera[] {
    const { start } = this.motion;
    return camerasOf(start.job).map((_, view) => {
      const own = this.motion.sweepOf(view);
      const sweep = own === 'none' && start.job.turntable !== undefined ? 'azimuth' : own;
      return new ViewCamera(view, start, this.poser.rigs, () => survey().points, sweep, this.side);
    });
  }

  private surveyStill(time: number | undefined): Survey {
    const state = this.play().at(time ?? 0);
    const survey = new Survey().add(state, this.poser, this.scene.origin);
    for (const placer of this.particles) survey.addParticles(placer, state, time);
    return survey;
  }

  private surveyWhole(): Survey {
    const { start, landmarks, varies } = this.motion;
    if (!hasTimeline(start.job)) return this.surveyStill(undefined);
    const timeline = this.play();
    const poser = varies ? new Poser(this.poser.rigs, true) : this.poser;
    const survey = new Survey();
    for (const time of landmarks) survey.add(timeline.at(time), poser, this.scene.origin);
    for (const placer of this.particles) {
      const moving = varies && placer.system.animated ? landmarks.filter((_, i) => i % 8 === 0) : [];
      const times = new Set([...emitterTimes(start.job.particles[placer.index]), ...moving].sort((a, b) => a - b));
      for (const time of times) survey.addParticles(placer, timeline.at(time), time);
    }
    return survey;
  }
}
