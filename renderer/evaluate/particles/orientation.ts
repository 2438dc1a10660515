import { radians } from '../../math/vector.js';
import { makeUnit, turnAbout } from './in-place.js';
import type { EmitterSettings } from './particle-types.js';
import { DRAW, drawFrom, random, randomDirection } from './random.js';

/** Uniform over all rotations. Shoemake 1992, "Uniform Random Rotations". */
function randomRotation(particle: number, q: Float64Array): void {
  const share = random(particle, DRAW.orientation);
  for (let pair = 0; pair < 2; pair++) {
    const radius = Math.sqrt(pair ? share : 1 - share);
    const angle = 2 * Math.PI * random(particle, DRAW.orientation + 1 + pair);
    q[pair * 2] = radius * Math.sin(angle);
    q[pair * 2 + 1] = radius * Math.cos(angle);
  }
}

/** The shortest turn that takes +Y to a unit vector. */
function upTo(direction: Float64Array, q: Float64Array): void {
  const length = Math.sqrt(direction[0] ** 2 + direction[2] ** 2 + (1 + direction[1]) ** 2);
  const straightDown = length < 1e-9;
  q[0] = straightDown ? 1 : direction[2] / length;
  q[1] = 0;
  q[2] = straightDown ? 0 : -direction[0] / length;
  q[3] = straightDown ? 0 : (1 + direction[1]) / length;
}

/** Writes an emitted particle's rotation at its age, and its angular velocity in degrees a second. */
export function orient(
  { orientation, spin }: EmitterSettings,
  particle: number,
  age: number,
  velocity: Float64Array,
  rotation: Float64Array,
  angularVelocity: Float64Array,
): void {
  const rate = drawFrom(spin, particle, DRAW.spin);
  const axis = angularVelocity;
  if (orientation === 'velocity') {
    for (let k = 0; k < 3; k++) axis[k] = velocity[k];
    makeUnit(axis);
    upTo(axis, rotation);
  } else {
    if (rate !== 0) randomDirection(particle, DRAW.spinAxis, axis);
    if (orientation === 'random') randomRotation(particle, rotation);
    else for (let k = 0; k < 4; k++) rotation[k] = k === 3 ? 1 : 0;
  }
  if (rate !== 0) turnAbout(axis, radians(rate * age), rotation);
  for (let k = 0; k < 3; k++) angularVelocity[k] = rate === 0 ? 0 : axis[k] * rate;
}
