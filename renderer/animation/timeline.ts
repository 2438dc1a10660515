import type { Mat4 } from '../math/matrix.js';
import type { Vec3 } from '../math/vector.js';
import type { FramingRequest } from '../scene/framing.js';
import type { State } from '../scene/state.js';

/** Gives the state at any time. What it gives depends on the time alone, but going forwards is cheapest. */
export interface Timeline {
  at(time: number): State;
  /** Ends the life cycle of its traits. */
  close(): void;
}

/** Where a camera is before its traits move it, which depends on how the scene is framed. */
export interface CameraStand {
  frameIn(state: State): Mat4;
  pivot(state: State): Vec3;
}

/** All of a job's curves, clips, drivers and traits. */
export interface Motion {
  /** The state at time zero, before any trait. */
  start: State;
  /** False if every time gives the same state. */
  varies: boolean;
  /** Lengths of time, from zero, in which the job's movements show their whole extent. */
  spans: number[];
  sweepOf(view: number): FramingRequest['sweep'];
  movesObject(object: number): boolean;
  /** Starts a run of its own, with its own instances of the traits. */
  play(cameras: readonly CameraStand[]): Timeline;
}

export const stillness = (start: State): Motion => ({
  start,
  varies: false,
  spans: [],
  sweepOf: () => 'none',
  movesObject: () => false,
  play: () => ({ at: () => start, close() {} }),
});
