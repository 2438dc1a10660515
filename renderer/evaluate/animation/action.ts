import type { Sampler } from './keyframes.js';
import type { Property } from './property.js';

/** How long a movement with no end of its own is followed to frame it: one period of `sin(time)`. */
export const OPEN_SPAN = 2 * Math.PI;

/** One property over time. */
export interface Channel {
  property: Property;
  sample: Sampler;
  /** The time of the last key. */
  end: number;
  /** Whether it goes on changing after that. */
  endless: boolean;
  /** Where it may be at an extreme. */
  keyTimes: number[];
  /** What adding the channel counts from: a clip's values are whole poses, so only their change is added. */
  rest?: number[];
}

/** A set of channels that starts at time zero: a job's action, or a model's clip. */
export interface Action {
  channels: Channel[];
  /** Up to the last key. Zero if only generators move it. */
  duration: number;
}

export const actionOf = (channels: Channel[]): Action => ({
  channels,
  duration: channels.reduce((longest, { end }) => Math.max(longest, end), 0),
});
