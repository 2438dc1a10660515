import { multiplyQuaternions, rotateVector, slerp } from '../../../math/transform.js';
import { length, subtract, type Vec3, type Vec4 } from '../../../math/vector.js';
import type { TraitDefinition } from '../trait-types.js';
import { isVertical, shortestTurn, uprightAim } from './aiming.js';
import { closing, dampingProp, pointOf, pointProp, vectorProp, zeroDirection } from './props.js';

interface TrackProps {
  target?: Vec3 | string;
  direction?: Vec3;
  axis?: Vec3;
  upright: boolean;
  damping: number;
}

export const track: TraitDefinition<TrackProps> = {
  description: 'Turns one of its axes towards a target or along a direction.',
  on: ['object', 'light', 'camera'],
  props: {
    target: pointProp('A point, or the name of something to follow.'),
    direction: vectorProp('Instead of "target".'),
    axis: vectorProp('In its own frame: -Z for a camera or a light and +Z for an object by default.'),
    upright: { type: 'boolean', default: true, description: 'Keep its +Y up, rather than take the shortest turn.' },
    damping: dampingProp,
  },
  check({ target, direction, axis }) {
    if ((target === undefined) === (direction === undefined)) return 'track takes either "target" or "direction".';
    return zeroDirection({ direction, axis });
  },
  simulates: ({ damping }, propsVary) => damping > 0 || propsVary,
  create(context) {
    const { self } = context;
    let lagging: Vec4 | undefined;

    function after(seconds: number): Vec4 {
      const { target, direction, axis = [0, 0, self.kind === 'object' ? 1 : -1], upright, damping } = context.props;
      const { rotation } = self;
      const aim = direction ?? subtract(pointOf(target!, context), self.position);
      // While the target passes through the owner, there is nowhere to turn to.
      if (length(aim) === 0) return lagging ?? rotation;
      const goal =
        upright && !isVertical(axis)
          ? uprightAim(axis, aim)
          : multiplyQuaternions(shortestTurn(rotateVector(rotation, axis), aim), rotation);
      return damping > 0 ? slerp(lagging ?? rotation, goal, closing(seconds, damping)) : goal;
    }

    return {
      update({ dt }): void {
        lagging = after(dt);
      },
      render({ sinceUpdate }): void {
        self.rotation = after(sinceUpdate);
      },
    };
  },
};
