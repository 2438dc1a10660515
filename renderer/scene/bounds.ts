import { boxAround, boxCenter, boxSize, emptyBox, isEmptyBox, transformBox, type Box } from '../math/box.js';
import { TRANSFORM_FLOATS, type MeshNode, type VolumeNode } from './nodes.js';

const known = new WeakMap<MeshNode, Box>();

/** The box around all copies of `box`, one for each of `transforms`, by Arvo's method (Graphics Gems, 1990). */
export function instanceBounds(box: Box, transforms: Float32Array): Box {
  const bounds = emptyBox();
  if (isEmptyBox(box)) return bounds;
  const [x, y, z] = boxCenter(box);
  const [width, height, depth] = boxSize(box);
  for (let instance = 0; instance < transforms.length; instance += TRANSFORM_FLOATS) {
    for (let axis = 0, at = instance; axis < 3; axis++, at += 4) {
      const a = transforms[at];
      const b = transforms[at + 1];
      const c = transforms[at + 2];
      const center = a * x + b * y + c * z + transforms[at + 3];
      const half = (Math.abs(a) * width + Math.abs(b) * height + Math.abs(c) * depth) / 2;
      if (center - half < bounds.min[axis]) bounds.min[axis] = center - half;
      if (center + half > bounds.max[axis]) bounds.max[axis] = center + half;
    }
  }
  return bounds;
}

/** The box around every instance, in scene space. It is shared, so do not change it. */
export function meshBounds(node: MeshNode): Box {
  let bounds = known.get(node);
  if (!bounds) known.set(node, (bounds = instanceBounds(node.geometry.bounds, node.transforms)));
  return bounds;
}

const UNIT_BOX = boxAround([0, 0, 0], [0.5, 0.5, 0.5]);

export const volumeBox = ({ worldFromVolume }: VolumeNode): Box => transformBox(worldFromVolume, UNIT_BOX);
