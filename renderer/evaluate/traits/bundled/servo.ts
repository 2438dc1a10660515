import type { SchemaNode } from '../../../document/schema-node.js';
import { invertQuaternion, rotateVector, scaleVector } from '../../../math/transform.js';
import { add, addScaled, clamp, scale, type Vec3, type Vec4 } from '../../../math/vector.js';
import type { Trait, TraitDefinition } from '../trait-types.js';
import { perAxisProp, spaceProp, vectorProp } from './props.js';

interface ServoProps {
  velocity: Vec3;
  space: 'world' | 'local';
  mass: number;
  drag: number;
  proportional: number;
  integral: number;
  derivative: number;
  maxForce?: number | Vec3;
  minForce?: number | Vec3;
}

function forceLimits({ maxForce = Infinity, minForce }: ServoProps): [Vec3, Vec3] {
  const most = scaleVector(maxForce);
  return [minForce === undefined ? scale(most, -1) : scaleVector(minForce), most];
}

/**
 * One step of the PID controller along one axis. The force is solved for at the middle of the step, together with the
 * acceleration that it causes, which is stable for any gains. The derivative term acts on the speed and not on the
 * error, so a new target causes no jolt.
 */
function stepAxis(props: ServoProps, axis: number, speed: number, summedError: number, dt: number): [number, number] {
  const { mass, drag, proportional, integral, derivative } = props;
  const error = props.velocity[axis] - speed;
  const push = proportional * error + integral * (summedError + (error * dt) / 2);
  const resistance = derivative + (proportional * dt) / 2 + (integral * dt * dt) / 4;
  const inertia = mass + (drag * dt) / 2;
  const wanted = push - (resistance * (push - drag * speed)) / (inertia + resistance);
  const [least, most] = forceLimits(props);
  const force = clamp(wanted, least[axis], most[axis]);
  const change = ((force - drag * speed) / inertia) * dt;
  // Error that is summed while the force is at its limit would only cause overshoot later.
  const windsUp = (wanted - force) * error > 0;
  return [speed + change, windsUp ? summedError : summedError + (error - change / 2) * dt];
}

const gain = (fallback: number, description: string): SchemaNode => ({
  type: 'number',
  minimum: 0,
  default: fallback,
  description,
});

export const servo: TraitDefinition<ServoProps> = {
  description: 'Pushes a mass from rest towards a velocity, with a PID controller whose force is limited.',
  props: {
    velocity: vectorProp('The velocity to reach, in metres a second.', [0, 0, 1]),
    space: spaceProp('"local" takes the velocity and the limits in the owner\'s own frame.'),
    mass: { type: 'number', exclusiveMinimum: 0, default: 1, description: 'Kilograms.' },
    drag: gain(0, 'Newtons against each metre a second.'),
    proportional: gain(4, 'Newtons for each metre a second of error.'),
    integral: gain(0, 'Newtons for each metre of summed error.'),
    derivative: gain(0, 'Newtons against each metre a second squared.'),
    maxForce: perAxisProp('Newtons along each axis. Unlimited by default.'),
    minForce: perAxisProp('The negative of "maxForce" by default.'),
  },
  check(props) {
    const [least, most] = forceLimits(props);
    return least.some((low, axis) => low > most[axis]) ? '"minForce" cannot be above "maxForce".' : undefined;
  },
  create(context) {
    const { self } = context;
    const summedError: Vec3 = [0, 0, 0];
    let travelled: Vec3 = [0, 0, 0];
    const trait: Trait & { velocity: Vec3 } = {
      velocity: [0, 0, 0],
      update({ dt }): void {
        const frame: Vec4 = context.props.space === 'local' ? self.rotation : [0, 0, 0, 1];
        const speeds = rotateVector(invertQuaternion(frame), trait.velocity);
        for (let axis = 0; axis < 3; axis++) {
          [speeds[axis], summedError[axis]] = stepAxis(context.props, axis, speeds[axis], summedError[axis], dt);
        }
        const next = rotateVector(frame, speeds);
        travelled = addScaled(travelled, add(trait.velocity, next), dt / 2);
        trait.velocity = next;
      },
      render({ sinceUpdate }): void {
        self.position = add(self.position, addScaled(travelled, trait.velocity, sinceUpdate));
      },
    };
    return trait;
  },
};
