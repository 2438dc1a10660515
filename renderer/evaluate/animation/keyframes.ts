import { quaternionOf, slerp } from '../../math/transform.js';
import { clamp, type Vec4 } from '../../math/vector.js';

/** A value for every time, in seconds. Callers must not change what it returns. */
export type Sampler = (time: number) => number[];

export interface Handle {
  time: number;
  value: number[];
}

export interface Keyframe extends Handle {
  /** From this key to the next. */
  interpolation: 'constant' | 'linear' | 'bezier';
  handleIn?: Handle;
  handleOut?: Handle;
}

const bezier = (a: number, b: number, c: number, d: number, u: number): number =>
  (1 - u) ** 3 * a + 3 * (1 - u) ** 2 * u * b + 3 * (1 - u) * u ** 2 * c + u ** 3 * d;

/** The parameter at which a Bézier from 0 to 1 with these inner control points reaches `x`. */
function bezierParameter(first: number, second: number, x: number): number {
  if (Math.abs(bezier(0, first, second, 1, x) - x) < 1e-14) return x;
  let [low, high] = [0, 1];
  for (let step = 0; step < 48; step++) {
    const middle = (low + high) / 2;
    if (bezier(0, first, second, 1, middle) < x) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}

/**
 * Slopes that are flat at the ends and at peaks, and never make the curve overshoot a key (Fritsch and Carlson, 1980).
 */
function automaticSlopes(keys: Keyframe[], index: number): number[] {
  const [before, key, after] = [keys[index - 1], keys[index], keys[index + 1]];
  return key.value.map((value, i) => {
    if (!before || !after || before.time === key.time || after.time === key.time) return 0;
    const arriving = (value - before.value[i]) / (key.time - before.time);
    const leaving = (after.value[i] - value) / (after.time - key.time);
    const through = (after.value[i] - before.value[i]) / (after.time - before.time);
    const steepest = arriving * leaving > 0 ? 3 * Math.min(Math.abs(arriving), Math.abs(leaving)) : 0;
    return clamp(through, -steepest, steepest);
  });
}

function automaticHandle(keys: Keyframe[], index: number, reach: number): Handle {
  const { time, value } = keys[index];
  return { time: time + reach, value: automaticSlopes(keys, index).map((slope, i) => value[i] + slope * reach) };
}

function alongBezier(keys: Keyframe[], index: number, share: number): number[] {
  const [from, to] = [keys[index], keys[index + 1]];
  const duration = to.time - from.time;
  const leaving = from.handleOut ?? automaticHandle(keys, index, duration / 3);
  const arriving = to.handleIn ?? automaticHandle(keys, index + 1, -duration / 3);
  // A handle outside its segment would make time run backwards.
  const [first, second] = [leaving, arriving].map(({ time }) => clamp((time - from.time) / duration, 0, 1));
  const u = bezierParameter(first, second, share);
  return from.value.map((value, i) => bezier(value, leaving.value[i], arriving.value[i], to.value[i], u));
}

/** The last key at or before `time`; -1 if there is none. */
function keyBefore(keys: Keyframe[], time: number): number {
  let [low, high] = [-1, keys.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    // Key times often come from float32, where the time of frame 40 is slightly later than 40 / 24. The margin allows
    // for that.
    if (keys[middle].time <= time || keys[middle].time === Math.fround(time)) low = middle;
    else high = middle;
  }
  return low;
}

/** Holds the first and last values outside the keys, which must be in order of time and equally wide. */
export function keyframeSampler(keys: Keyframe[], areQuaternions: boolean): Sampler {
  return (time) => {
    const index = keyBefore(keys, time);
    const [from, to] = [keys[Math.max(index, 0)], keys[index + 1]];
    if (index < 0 || !to || from.interpolation === 'constant' || time <= from.time) return from.value;
    const share = (time - from.time) / (to.time - from.time);
    if (from.interpolation === 'bezier') {
      const value = alongBezier(keys, index, share);
      return areQuaternions ? quaternionOf(value) : value;
    }
    if (areQuaternions) return slerp(quaternionOf(from.value), quaternionOf(to.value as Vec4), share);
    return from.value.map((value, i) => value + (to.value[i] - value) * share);
  };
}
