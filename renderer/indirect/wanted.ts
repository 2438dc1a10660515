// Whether a job gets bounce light. This is all of the folder that a job without it loads.
import { QUALITY } from '../document/quality.js';
import type { Job } from '../document/schema/job.js';
import type { InstanceTable } from '../gpu-scene/instance-table.js';
import type { View } from '../view/view.js';

/** `enclosed` means only if a camera is inside an enclosed space. */
export function wantsIndirect({ indirect, quality }: Job): 'never' | 'enclosed' | 'always' {
  return indirect === 'auto' ? QUALITY[quality].indirect.automatic : indirect ? 'always' : 'never';
}

/** From boxes alone, which spares most cameras the rays that tell for certain: something must be overhead. */
export function mayBeEnclosed({ origin, perspective }: View, { bounds, boxes, all }: InstanceTable): boolean {
  if (!perspective || origin.some((value, axis) => value < bounds.min[axis] || value > bounds.max[axis])) return false;
  return all.some((instance) => boxes[instance * 6 + 1] + boxes[instance * 6 + 4] > origin[1]);
}
