import { lookAlong } from '../../../math/matrix.js';
import { degrees, invertQuaternion, multiplyQuaternions, rotationOfFrame, turnAbout } from '../../../math/transform.js';
import { cross, dot, length, normalize, type Vec3, type Vec4 } from '../../../math/vector.js';

/** A unit vector at right angles to `axis`. For +Y it is +X. */
export const perpendicularTo = (axis: Vec3): Vec3 =>
  normalize(cross(axis, Math.abs(normalize(axis)[2]) < 0.9 ? [0, 0, 1] : [0, 1, 0]));

/** The smallest rotation that takes one direction to another. */
export function shortestTurn(from: Vec3, to: Vec3): Vec4 {
  const [a, b] = [normalize(from), normalize(to)];
  const axis = cross(a, b);
  return turnAbout(length(axis) > 1e-12 ? axis : perpendicularTo(a), degrees(Math.atan2(length(axis), dot(a, b))));
}

export const isVertical = (direction: Vec3): boolean => Math.abs(normalize(direction)[1]) > 1 - 1e-12;

/** The rotation that points the owner's `axis` along `direction` and leaves its +Y as near to up as can be. */
export function uprightAim(axis: Vec3, direction: Vec3): Vec4 {
  const lookingAlong = (forward: Vec3): Vec4 => rotationOfFrame(lookAlong([0, 0, 0], forward));
  return multiplyQuaternions(lookingAlong(direction), invertQuaternion(lookingAlong(axis)));
}
