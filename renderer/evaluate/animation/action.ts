import type { Sampler } from './keyframes.js';
import type { Property } from './property.js';

/** Framing follows an endless movement for this many seconds, which is one period of `sin(time)`. */
export const OPEN_SPAN = 2 * Math.PI;

/** One property over time. */
export interface Channel {
  property: Property;
  sample: Sampler;
  /** The time of the last key. */
  end: number;
  /** Whether it goes on changing after that. */
  endless: boolean;
  /** The times at which its value may be at an extreme. */
  keyTimes: number[];
  /**
   * An added channel adds its difference from this. A clip's values are whole poses, so only their change may be added.
   */
  rest?: number[];
}

/** A set of channels that starts at time zero: a job's action, or a model's clip. */
export interface Action {
  channels: Channel[];
  /** Seconds up to the last key, or zero if only generators move it. */
  duration: number;
}

export const actionOf = (channels: Channel[]): Action => ({
  channels,
  duration: channels.reduce((longest, { end }) => Math.max(longest, end), 0),
});
