import { multiplyQuaternions, rotateVector, turnAbout } from '../../../math/transform.js';
import { add, addScaled, dot, length, normalize, scale, subtract, type Vec3 } from '../../../math/vector.js';
import type { TraitDefinition } from '../trait-types.js';
import { perpendicularTo } from './aiming.js';
import { pointOf, pointProp } from './props.js';
import { TurnedAngle, TURNING, TURNING_PROPS, type TurningProps } from './turning.js';

interface OrbitProps extends TurningProps {
  center?: Vec3 | string;
  radius?: number;
  turn?: boolean;
}

/** `arm`, moved towards or away from the axis until it is `radius` from it. */
function atRadius(arm: Vec3, axis: Vec3, radius: number): Vec3 {
  const along = scale(axis, dot(arm, axis));
  const outwards = subtract(arm, along);
  return addScaled(along, length(outwards) > 0 ? normalize(outwards) : perpendicularTo(axis), radius);
}

export const orbit: TraitDefinition<OrbitProps> = {
  ...TURNING,
  description: 'Circles a point, starting from where it is.',
  on: ['object', 'light', 'camera'],
  props: {
    ...TURNING_PROPS,
    center: pointProp(
      'A point, or the name of something to follow. By default the target of a camera or a light, or the origin.',
    ),
    radius: { type: 'number', minimum: 0, description: 'Metres from the axis. By default, as far as it starts.' },
    turn: { type: 'boolean', description: 'Keep the same side to the centre. Cameras and lights do by default.' },
  },
  create(context) {
    const { self } = context;
    const angle = new TurnedAngle(context);
    /** Where a moving centre was at time zero. The owner's position in the job is taken relative to that. */
    let centerAtStart: Vec3 | undefined;
    return {
      init(): void {
        if (typeof context.props.center === 'string') centerAtStart = pointOf(context.props.center, context);
      },
      update: ({ dt }) => angle.advance(dt),
      render(moment): void {
        const { axis, radius, turn = self.kind !== 'object' } = context.props;
        const center = pointOf(context.props.center ?? self.pivot, context);
        const arm = subtract(self.position, centerAtStart ?? center);
        const rotation = turnAbout(axis, angle.at(moment));
        self.position = add(
          center,
          rotateVector(rotation, radius === undefined ? arm : atRadius(arm, normalize(axis), radius)),
        );
        if (turn) self.rotation = multiplyQuaternions(rotation, self.rotation);
      },
    };
  },
};
