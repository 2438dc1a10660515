import { mat4d } from 'wgpu-matrix';
import { invalidAt } from '../../document/conform.js';
import { describeValue } from '../../document/describe-schema.js';
import type { Mat4 } from '../../math/matrix.js';
import { rigidPart } from '../../math/transform.js';
import { STEP_RATE, type Motion, type Timeline } from '../animation/timeline.js';
import type { EmitterSource } from '../particles/particle-types.js';
import { findObject, objectNames } from '../pose/find-object.js';
import { instanceFrames, isUnder, nodeFrameIn, Poser } from '../pose/poser.js';
import { alternatives, type Rig } from '../pose/rig.js';

/**
 * Particles ask about past times in any order, and a simulation can only step forwards, so its frames are recorded
 * step by step. The steps are short enough for matrices to be mixed.
 */
function recorded(frameAt: (time: number) => Mat4): (time: number) => Mat4 {
  const frames: Mat4[] = [];
  return (time) => {
    const at = Math.max(0, time) * STEP_RATE;
    while (frames.length <= Math.ceil(at)) frames.push(frameAt(frames.length / STEP_RATE));
    const [before, after] = [frames[Math.floor(at)], frames[Math.ceil(at)]];
    return before.map((value, i) => value + (after[i] - value) * (at % 1));
  };
}

/**
 * The object or node that a particle system is emitted from. Its scale at the start is part of its surface, not of its
 * frame, so that particles are spread by true area and their directions are not squashed.
 */
export function emitterSource(
  name: string,
  system: number,
  motion: Motion,
  rigs: readonly Rig[],
  play: () => Timeline,
): EmitterSource {
  const { start } = motion;
  const found = findObject(start, rigs, name);
  if (!found) {
    const message = `there is no object or node ${describeValue(name)}.${alternatives(name, objectNames(start))}`;
    throw invalidAt(['particles', system, 'emitter', 'object'], message);
  }
  const { object, node } = found;
  const atStart = nodeFrameIn(start, rigs, object, node);
  const rigid = rigidPart(atStart);
  const parts = new Poser(rigs)
    .poseIn(start, object)
    .parts.filter((part) => node === undefined || isUnder(part.node, node));
  const unscale = mat4d.determinant(atStart) === 0 ? undefined : mat4d.multiply(mat4d.inverse(atStart), rigid);
  const moves = motion.movesObject(object);
  let timeline: Timeline | undefined;
  const frameAt = (time: number): Mat4 => {
    const frame = nodeFrameIn((timeline ??= play()).at(time), rigs, object, node);
    return unscale ? mat4d.multiply(frame, unscale) : rigidPart(frame);
  };
  const emitterFromWorld = mat4d.inverse(rigid);
  const surface = parts.flatMap((part) =>
    instanceFrames(part).map((frame) => ({
      geometry: part.geometry,
      emitterFromGeometry: mat4d.multiply(emitterFromWorld, frame),
    })),
  );
  const moving = motion.simulates ? recorded(frameAt) : frameAt;
  return { surface: surface.length > 0 ? surface : undefined, moves, worldFromEmitter: moves ? moving : () => rigid };
}
