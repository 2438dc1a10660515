import { boxAround, type Box } from '../math/box.js';
import type { LightNode } from '../scene/nodes.js';
import { poseOf } from '../view/view.js';
import type { GridItem } from './cell-grid.js';

/** Radians from a light's axis to the edge of its cone: π for a point light, and half of that for an area light. */
export const halfAngleOf = (light: LightNode): number => Math.acos(Math.max(light.cone?.cosOuter ?? -1, -1));

/** Everything that a light can reach is inside. It may be infinite. */
export function reachBox({ worldFromLight, range }: LightNode): Box {
  return boxAround(poseOf(worldFromLight).origin, [range, range, range]);
}

/** Whether a light with a position may reach a sphere. */
export function reachTest(light: LightNode): GridItem['touches'] {
  const { origin, forward } = poseOf(light.worldFromLight);
  const angle = halfAngleOf(light);
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return (x, y, z, radius) => {
    const dx = x - origin[0];
    const dy = y - origin[1];
    const dz = z - origin[2];
    const squared = dx * dx + dy * dy + dz * dz;
    if (squared > (light.range + radius) ** 2) return false;
    if (!light.cone) return true;
    const along = dx * forward[0] + dy * forward[1] + dz * forward[2];
    const across = Math.sqrt(Math.max(squared - along * along, 0));
    const beyondTip = along * cos + across * sin < 0 && along < cos * Math.sqrt(squared);
    return (beyondTip ? Math.sqrt(squared) : across * cos - along * sin) <= radius + light.radius;
  };
}
