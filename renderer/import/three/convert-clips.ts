import type { ClipChannel, Model } from '../../scene/model.js';
import type { ModelBuilder } from '../build/model-builder.js';
import { allFinite } from '../repair/vertices.js';
import type { AnimationClip, KeyframeTrack } from './three-types.js';

const PATHS = new Map(
  Object.entries({ position: ['translation', 3], quaternion: ['rotation', 4], scale: ['scale', 3] } as const),
);
const INTERPOLATE_DISCRETE = 2300;

/** The value at `time`, on straight lines between the keys. */
export function sampleAt(times: ArrayLike<number>, valueOf: (key: number) => number[], time: number): number[] {
  let [low, high] = [0, times.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (times[middle] <= time) low = middle;
    else high = middle;
  }
  const share = Math.min(Math.max((time - times[low]) / (times[high] - times[low]) || 0, 0), 1);
  const next = valueOf(high);
  return valueOf(low).map((value, i) => value + (next[i] - value) * share);
}

export const mergedTimes = (lists: ArrayLike<number>[]): number[] =>
  [...new Set(lists.flatMap((times) => Array.from(times)))].sort((a, b) => a - b);

/** three has a track for each morph target, where glTF has one channel for all of a node's. */
function weightsChannel(builder: ModelBuilder, node: number, tracks: Map<number, KeyframeTrack>): ClipChannel {
  const { weights } = builder.nodes[node];
  const times = Float32Array.from(mergedTimes([...tracks.values()].map((track) => track.times)));
  const values = builder.source.allocate(Float32Array, times.length * weights.length);
  for (let at = 0; at < values.length; at++) {
    const [track, time] = [tracks.get(at % weights.length), times[Math.floor(at / weights.length)]];
    values[at] = track ? sampleAt(track.times, (key) => [track.values[key]], time)[0] : weights[at % weights.length];
  }
  return { pointer: `/nodes/${node}/weights`, interpolation: 'LINEAR', times, values };
}

/** @param nodeOf Finds a node by the name or UUID that a track has for it. */
export function convertClip(
  builder: ModelBuilder,
  clip: AnimationClip,
  nodeOf: (name: string) => number | undefined,
): Model['clips'][number] {
  const { source } = builder;
  const channels: ClipChannel[] = [];
  const morphs = new Map<number, Map<number, KeyframeTrack>>();
  for (const track of clip.tracks) {
    const [, owner = '', property = '', target] = /^(.*)\.(\w+)(?:\[(\d+)\])?$/s.exec(track.name) ?? [];
    const [node, [path, width] = ['weights', 1]] = [nodeOf(owner), PATHS.get(property)];
    if (node === undefined) continue;
    const [times, values] = [Float32Array.from(track.times), Float32Array.from(track.values)];
    source.reserve(times.byteLength + values.byteLength);
    const isInOrder = times.every((time, i) => i === 0 || time >= times[i - 1]);
    if (
      times.length === 0 ||
      values.length !== times.length * width ||
      !allFinite(times) ||
      !allFinite(values) ||
      !isInOrder
    ) {
      const what = `the ${path} of the node "${builder.nodes[node].name}" in the clip "${clip.name}"`;
      source.warn(
        'invalid-animation',
        `${source.name}: ${what} has keyframes that cannot be played, and was left out.`,
      );
    } else if (path !== 'weights') {
      const interpolation = track.getInterpolation?.() === INTERPOLATE_DISCRETE ? 'STEP' : 'LINEAR';
      channels.push({ pointer: `/nodes/${node}/${path}`, interpolation, times, values });
    } else if (Number(target) < builder.nodes[node].weights.length) {
      morphs.set(node, (morphs.get(node) ?? new Map<number, KeyframeTrack>()).set(Number(target), track));
    }
  }
  for (const [node, tracks] of morphs) channels.push(weightsChannel(builder, node, tracks));
  return { name: clip.name, channels };
}
