import { CAMERA_DEFAULTS } from '../../document/views.js';
import { boxCenter } from '../../math/box.js';
import { once } from '../../math/once.js';
import type { Vec3 } from '../../math/vector.js';
import type { Warn } from '../../problems.js';
import type { Scene } from '../../scene/scene.js';
import { hasTimeline, sequenceOf } from '../animation/moments.js';
import type { Motion, Timeline } from '../animation/timeline.js';
import type { ParticlePlacer } from '../place/place-particles.js';
import { Poser, type Pose } from '../pose/poser.js';
import { camerasOf, type State } from '../pose/state.js';
import { ViewCamera } from './cameras.js';
import { widestOf } from './framing.js';
import { emitterTimes, SceneBounds } from './scene-bounds.js';
import { Subject } from './subject.js';
import { visibleSide } from './visible-side.js';

/** A still keeps the framing of its sequence unless that leaves it smaller than this in the picture. */
const LEAST_FILL = 0.7;

/**
 * Decides what the cameras frame: everything that the job's motion reaches, whichever of its frames are rendered.
 * The scene is measured only when something asks.
 */
export class AutoFraming {
  readonly particles: ParticlePlacer[] = [];
  /** The subject through all of its motion. */
  readonly whole = once(() => {
    this.poser.rigs.forEach((_, object) => this.subject.warnOfGuesses(object));
    return this.boundsOfSequence();
  });
  readonly subject: Subject;
  private lastOutline?: { shown: object[]; points: Float64Array };
  private readonly timelines: Timeline[] = [];
  /** Framed on the objects as they start. Measuring plays traits, which may look at a camera, which needs a measure. */
  private readonly provisional: ViewCamera[];
  private readonly opening = once(() => this.newBounds().add(this.motion.start, this.poser));
  private readonly center = once((): Vec3 =>
    this.opening().points.length > 0 ? boxCenter(this.opening().bounds) : [0, 0, 0],
  );
  private readonly side = once(() => {
    const { start } = this.motion;
    const { azimuth, elevation } = CAMERA_DEFAULTS;
    return visibleSide(
      this.poser.rigs.flatMap((_, object) => this.subject.partsOf(start, object, this.poser.poseIn(start, object))),
      { azimuth, elevation },
    );
  });

  constructor(
    private readonly motion: Motion,
    private readonly poser: Poser,
    private readonly scene: Pick<Scene, 'origin'>,
    warn: Warn,
  ) {
    const firstPoses: Pose[] = [];
    this.subject = new Subject(
      motion.start,
      (object) => (firstPoses[object] ??= poser.poseIn(motion.start, object)),
      warn,
    );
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

  /** The outermost points of the subject at one moment, in scene space. Particles count only if nothing else does. */
  outline(state: State, time: number | undefined): Float64Array {
    const parts = this.poser.rigs.map((_, object) =>
      this.subject.partsOf(state, object, this.poser.poseIn(state, object)),
    );
    const shown = [state.job.volumes, ...parts];
    if (this.lastOutline?.shown.every((each, index) => each === shown[index])) return this.lastOutline.points;
    const bounds = this.newBounds().add(state, this.poser);
    const onlyParticles = bounds.points.length === 0;
    if (onlyParticles) for (const placer of this.particles) bounds.addParticles(placer, state, time);
    const points = bounds.points.map((value, index) => value - this.scene.origin[index % 3]);
    this.lastOutline = onlyParticles ? undefined : { shown, points };
    return points;
  }

  close(): void {
    for (const timeline of this.timelines.splice(0)) timeline.close();
  }

  private newBounds(): SceneBounds {
    return new SceneBounds(this.subject, this.scene.origin);
  }

  private camerasFor(sceneBounds: () => SceneBounds): ViewCamera[] {
    const { start } = this.motion;
    const shared = once(() => widestOf(cameras.flatMap((camera) => camera.sharedNeed() ?? [])));
    const framed = { cloud: () => sceneBounds().points, side: this.side, shared };
    const cameras: ViewCamera[] = camerasOf(start.job).map((_, view) => {
      const own = this.motion.sweepOf(view);
      const sweep = own === 'none' && start.job.turntable !== undefined ? 'azimuth' : own;
      return new ViewCamera(view, start, this.poser.rigs, sweep, framed);
    });
    return cameras;
  }

  private boundsOfStill(time: number | undefined): SceneBounds {
    const state = this.play().at(time ?? 0);
    const sceneBounds = this.newBounds().add(state, this.poser);
    for (const placer of this.particles) sceneBounds.addParticles(placer, state, time);
    return sceneBounds;
  }

  private boundsOfSequence(): SceneBounds {
    const { start, landmarks, varies } = this.motion;
    if (!hasTimeline(start.job)) return this.boundsOfStill(undefined);
    const timeline = this.play();
    const poser = varies ? new Poser(this.poser.rigs, true) : this.poser;
    const sceneBounds = this.newBounds();
    for (const time of landmarks) sceneBounds.add(timeline.at(time), poser);
    for (const placer of this.particles) {
      const moving = varies && placer.system.animated ? landmarks.filter((_, i) => i % 8 === 0) : [];
      const times = new Set([...emitterTimes(start.job.particles[placer.index]), ...moving].sort((a, b) => a - b));
      for (const time of times) sceneBounds.addParticles(placer, timeline.at(time), time);
    }
    return sceneBounds;
  }
}
