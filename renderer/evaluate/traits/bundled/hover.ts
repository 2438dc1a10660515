import { multiplyQuaternions, slerp } from '../../../math/transform.js';
import { addScaled, normalize, scale, type Vec3, type Vec4 } from '../../../math/vector.js';
import type { TraitDefinition } from '../trait-types.js';
import { shortestTurn } from './aiming.js';
import { closing, dampingProp, vectorProp, zeroDirection } from './props.js';

interface HoverProps {
  distance: number;
  direction: Vec3;
  reach?: number;
  surface?: string;
  align: boolean;
  damping: number;
}

/** How far along the ray the owner has been moved, and how it has been tipped. */
interface Stance {
  shift: number;
  tilt: Vec4;
}

export const hover: TraitDefinition<HoverProps> = {
  description: 'Holds a distance from the surface that a ray hits, and leans with it. With no hit, it stays as it is.',
  on: ['object', 'light', 'camera'],
  props: {
    distance: {
      type: 'number',
      exclusiveMinimum: 0,
      default: 1,
      description: 'Metres from its position, along the ray.',
    },
    direction: vectorProp('Of the ray.', [0, -1, 0]),
    reach: { type: 'number', exclusiveMinimum: 0, description: 'The length of the ray. Unlimited by default.' },
    surface: {
      type: 'string',
      'x-kind': 'object',
      description: 'The only object or node to hit, even if it is hidden.',
    },
    align: { type: 'boolean', default: true, description: "Lean by as much as the surface's normal does." },
    damping: dampingProp,
  },
  check: ({ direction }) => zeroDirection({ direction }),
  create(context) {
    const { self } = context;
    let stance: Stance = { shift: 0, tilt: [0, 0, 0, 1] };

    function after(seconds: number): Stance {
      const { distance, direction, reach, surface, align, damping } = context.props;
      const share = closing(seconds, damping);
      if (share === 0) return stance;
      // The ray starts from the owner's present place, so that it can climb above where the job put it.
      const hit = context.raycast(addScaled(self.position, normalize(direction), stance.shift), direction, {
        reach,
        only: surface,
      });
      if (!hit) return stance;
      const tilt = align ? slerp(stance.tilt, shortestTurn(scale(direction, -1), hit.normal), share) : stance.tilt;
      return { shift: stance.shift + (hit.distance - distance) * share, tilt };
    }

    return {
      update({ dt }): void {
        stance = after(dt);
      },
      render({ sinceUpdate }): void {
        const { shift, tilt } = after(sinceUpdate);
        self.position = addScaled(self.position, normalize(context.props.direction), shift);
        self.rotation = multiplyQuaternions(tilt, self.rotation);
      },
    };
  },
};
