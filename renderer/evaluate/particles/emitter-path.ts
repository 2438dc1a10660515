import type { Mat4 } from '../../math/matrix.js';
import type { EmitterSource } from './particle-types.js';

const SHORTEST_STEP_SECONDS = 1 / 120;
const MOST_STEPS_IN_A_LIFE = 1024;

/**
 * Where an emitter was at each birth. Posing a scene is slow, so it is posed at fixed times and interpolated between
 * them. Those times do not depend on which frames are rendered.
 */
export class EmitterPath {
  /** `worldFromEmitter` at the time last sought. */
  readonly frame: Mat4 = new Float64Array(16);
  /** How `frame` changes in a second. */
  readonly change: Mat4 = new Float64Array(16);
  private readonly step: number;
  private readonly poses = new Map<number, Mat4>();

  constructor(
    readonly source: EmitterSource,
    readonly longestLife: number,
  ) {
    this.step = Math.max(SHORTEST_STEP_SECONDS, longestLife / MOST_STEPS_IN_A_LIFE);
    if (!source.moves) this.frame.set(source.worldFromEmitter(0));
  }

  seek(time: number): void {
    if (!this.source.moves) return;
    const tick = Math.floor(time / this.step);
    const before = this.pose(tick);
    const after = this.pose(tick + 1);
    for (let k = 0; k < 16; k++) {
      this.change[k] = (after[k] - before[k]) / this.step;
      this.frame[k] = before[k] + this.change[k] * (time - tick * this.step);
    }
  }

  private pose(tick: number): Mat4 {
    let pose = this.poses.get(tick);
    if (!pose) {
      pose = this.source.worldFromEmitter(tick * this.step).slice();
      this.poses.set(tick, pose);
      if (this.poses.size > 2 * MOST_STEPS_IN_A_LIFE) this.poses.delete(this.poses.keys().next().value!);
    }
    return pose;
  }
}
