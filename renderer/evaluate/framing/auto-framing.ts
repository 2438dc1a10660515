import { CAMERA_DEFAULTS } from '../../document/views.js';
import { boxCenter } from '../../math/box.js';
import { once } from '../../math/once.js';
import type { Vec3 } from '../../math/vector.js';
import type { Scene } from '../../scene/scene.js';
import { hasTimeline, sequenceOf } from '../animation/moments.js';
import type { Motion, Timeline } from '../animation/timeline.js';
import type { ParticlePlacer } from '../place/place-particles.js';
import { Poser } from '../pose/poser.js';
import { camerasOf } from '../pose/state.js';
import { ViewCamera } from './cameras.js';
import { emitterTimes, SceneBounds } from './scene-bounds.js';
import { visibleSide } from './visible-side.js';

/** A still keeps the framing of its sequence unless that leaves it smaller than this in the picture. */
const LEAST_FILL = 0.7;

/**
 * Decides what the cameras frame: everything that the job's motion reaches, whichever of its frames are rendered.
 * The scene is measured only when something asks.
 */
export class AutoFraming {
  readonly particles: ParticlePlacer[] = [];
  /** The scene through all of its motion. */
  readonly whole = once(() => this.boundsOfSequence());
  private readonly timelines: Timeline[] = [];
  /** Framed on the objects as they start. Measuring plays traits, which may look at a camera, which needs a measure. */
  private readonly provisional: ViewCamera[];
  private readonly opening = once(() => new SceneBounds().add(this.motion.start, this.poser, this.scene.origin));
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
    const still = once(() => this.boundsOfStill(job.time));
    const closer = this.camerasFor(still);
    return cameras.map((camera, view) =>
      camera.isFitted && camera.filledBy(still().points) < LEAST_FILL ? closer[view] : camera,
    );
  }

  close(): void {
    for (const timeline of this.timelines.splice(0)) timeline.close();
  }

  private camerasFor(sceneBounds: () => SceneBounds): ViewCamera[] {
    const { start } = this.motion;
    return camerasOf(start.job).map((_, view) => {
      const own = this.motion.sweepOf(view);
      const sweep = own === 'none' && start.job.turntable !== undefined ? 'azimuth' : own;
      return new ViewCamera(view, start, this.poser.rigs, () => sceneBounds().points, sweep, this.side);
    });
  }

  private boundsOfStill(time: number | undefined): SceneBounds {
    const state = this.play().at(time ?? 0);
    const sceneBounds = new SceneBounds().add(state, this.poser, this.scene.origin);
    for (const placer of this.particles) sceneBounds.addParticles(placer, state, time);
    return sceneBounds;
  }

  private boundsOfSequence(): SceneBounds {
    const { start, landmarks, varies } = this.motion;
    if (!hasTimeline(start.job)) return this.boundsOfStill(undefined);
    const timeline = this.play();
    const poser = varies ? new Poser(this.poser.rigs, true) : this.poser;
    const sceneBounds = new SceneBounds();
    for (const time of landmarks) sceneBounds.add(timeline.at(time), poser, this.scene.origin);
    for (const placer of this.particles) {
      const moving = varies && placer.system.animated ? landmarks.filter((_, i) => i % 8 === 0) : [];
      const times = new Set([...emitterTimes(start.job.particles[placer.index]), ...moving].sort((a, b) => a - b));
      for (const time of times) sceneBounds.addParticles(placer, timeline.at(time), time);
    }
    return sceneBounds;
  }
}
