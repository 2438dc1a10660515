import { mat4d } from 'wgpu-matrix';
import type { Motion, Timeline } from '../animation/timeline.js';
import { invalidAt } from '../document/conform.js';
import { describeValue } from '../document/describe-schema.js';
import type { Mat4 } from '../math/matrix.js';
import type { EmitterSource, SurfacePart } from '../particles/particle-types.js';
import { findObject, objectNames } from './find-object.js';
import { TRANSFORM_FLOATS } from './nodes.js';
import { nodeFrameIn, Poser, type Part, type PosedNode } from './poser.js';
import { alternatives, type Rig } from './rig.js';
import { readRows, rigidPart } from './transform.js';

const isUnder = (node: PosedNode | undefined, index: number): boolean =>
  node !== undefined && (node.index === index || isUnder(node.parent, index));

function surfaceOf({ geometry, worldFromGeometry, instances }: Part, emitterFromWorld: Mat4): SurfacePart[] {
  const emitterFromGeometry = mat4d.multiply(emitterFromWorld, worldFromGeometry);
  if (!instances) return [{ geometry, emitterFromGeometry }];
  return Array.from({ length: instances.transforms.length / TRANSFORM_FLOATS }, (_, i) => ({
    geometry,
    emitterFromGeometry: mat4d.multiply(emitterFromGeometry, readRows(instances.transforms, i * TRANSFORM_FLOATS)),
  }));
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
  return {
    surface: parts.length > 0 ? parts.flatMap((part) => surfaceOf(part, mat4d.inverse(rigid))) : undefined,
    moves,
    worldFromEmitter(time: number): Mat4 {
      if (!moves) return rigid;
      const frame = nodeFrameIn((timeline ??= play()).at(time), rigs, object, node);
      return unscale ? mat4d.multiply(frame, unscale) : rigidPart(frame);
    },
  };
}
