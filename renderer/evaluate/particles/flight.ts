import type { Vec3 } from '../../math/vector.js';

export interface Air {
  gravity: Vec3;
  wind: Vec3;
  /** Per second. */
  drag: number;
}

/** Below this product of drag and age the closed form cancels badly, and two terms of its series are exact enough. */
const SLIGHT_DRAG = 1e-5;

/** Advances a particle by `age` seconds in one step: the exact solution of v' = gravity - drag (v - wind). */
export function fly({ gravity, wind, drag }: Air, age: number, position: Float64Array, velocity: Float64Array): void {
  const slowing = drag * age;
  // These are the first and second integrals of exp(-drag t) from 0 to `age`.
  const coast = slowing < SLIGHT_DRAG ? age * (1 - slowing / 2) : -Math.expm1(-slowing) / drag;
  const fall = slowing < SLIGHT_DRAG ? age * age * (0.5 - slowing / 6) : (age - coast) / drag;
  for (let k = 0; k < 3; k++) {
    const throughAir = velocity[k] - wind[k];
    position[k] += wind[k] * age + throughAir * coast + gravity[k] * fall;
    velocity[k] = wind[k] + throughAir * (1 - drag * coast) + gravity[k] * coast;
  }
}
