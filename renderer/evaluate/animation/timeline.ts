import type { Mat4 } from '../../math/matrix.js';
import type { Vec3 } from '../../math/vector.js';
import type { State } from '../pose/state.js';

/** Which way a camera turns about its pivot. */
export type Sweep = 'none' | 'azimuth' | 'any';

/** Steps of simulation in a second. Frames at 24, 30 and 60 a second all fall on a step. */
export const STEP_RATE = 120;

/** Gives the state at any time. What it gives depends on the time alone, but going forwards is cheapest. */
export interface Timeline {
  at(time: number): State;
  /** Ends the life cycle of its traits. */
  close(): void;
}

/** What traits need to know that depends on how the scene is framed. */
export interface FramedScene {
  /** By view: where the camera is before its traits move it, and the point that it looks at. */
  cameras: readonly { frameIn(state: State): Mat4; pivot(state: State): Vec3 }[];
  /** The centre of the objects at time zero. */
  center(): Vec3;
}

/** All of a job's curves, clips, drivers and traits. */
export interface Motion {
  /** The state at time zero, before any trait. */
  start: State;
  /** False if every time gives the same state. */
  varies: boolean;
  /** Whether a time is reached by stepping from zero. */
  simulates: boolean;
  /** Times, in order, that together show the whole extent of the job's movements. */
  landmarks: number[];
  sweepOf(view: number): Sweep;
  movesObject(object: number): boolean;
  /** Starts an independent run, with its own instances of the traits. */
  play(framed: FramedScene): Timeline;
}

export const stillness = (start: State): Motion => ({
  start,
  varies: false,
  simulates: false,
  landmarks: [0],
  sweepOf: () => 'none',
  movesObject: () => false,
  play: () => ({ at: () => start, close() {} }),
});
