import { multiplyQuaternions, turnAbout } from '../../../math/transform.js';
import type { TraitDefinition } from '../trait-types.js';
import { spaceProp } from './props.js';
import { TurnedAngle, TURNING, TURNING_PROPS, type TurningProps } from './turning.js';

export const spin: TraitDefinition<TurningProps & { space: 'world' | 'local' }> = {
  ...TURNING,
  description: 'Turns about its own position. On the scene, it turns all objects about their centre.',
  props: { ...TURNING_PROPS, space: spaceProp('"local" takes the axis in the owner\'s own frame.') },
  create(context) {
    const angle = new TurnedAngle(context);
    return {
      update: ({ dt }) => angle.advance(dt),
      render(moment): void {
        const { self, props } = context;
        const turn = turnAbout(props.axis, angle.at(moment));
        self.rotation =
          props.space === 'world' ? multiplyQuaternions(turn, self.rotation) : multiplyQuaternions(self.rotation, turn);
      },
    };
  },
};
