// Point and spot lights: a glowing sphere, which may shine in a cone and project an image.
import { wgsl } from '../../gpu/shader-builder.js';
import { column } from '../../math/matrix.js';
import { addScaled, type Vec3 } from '../../math/vector.js';
import { filteredShare, type LightKind } from '../light-kind.js';
import { halfAngleOf } from '../light-reach.js';

/** Past this a projected image would be infinitely wide. */
const WIDEST_PROJECTION = 1.55;
/** A bulb's own glass lies inside this share of the radius, and casts nothing. */
const CLEAR_SHARE = 0.6;

/**
 * A point in the unit ball, spread so that from every side the points cover a disc evenly: they are a 3-sphere's,
 * with one coordinate dropped (Alexa 2022, super-Fibonacci spirals).
 */
function pointInBall(index: number, count: number): Vec3 {
  const step = index + 0.5;
  const [inner, outer] = [Math.sqrt(step / count), Math.sqrt(1 - step / count)];
  const [first, second] = [(2 * Math.PI * step) / Math.SQRT2, (2 * Math.PI * step) / 1.533751168755204];
  return [inner * Math.sin(first), outer * Math.sin(second), inner * Math.cos(first)];
}

export const sphere: LightKind = {
  constant: 'SPHERE_LIGHT',
  code: wgsl(import.meta.url, 'sphere.wgsl'),
  flags: ({ texture }) => ({ LOCAL_LIGHTS: true, SPHERE_LIGHTS: true, GOBOS: Boolean(texture) }),
  distant: false,

  fields(light) {
    const { cosInner, cosOuter, falloff } = light.cone ?? { cosInner: -2, cosOuter: -3, falloff: 'smooth' };
    return {
      radius: light.radius,
      cosOuter,
      coneScale: (falloff === 'smooth' ? 1 : -1) / Math.max(cosInner - cosOuter, falloff === 'smooth' ? 1e-7 : 1e-3),
      goboScale: 0.5 / Math.tan(Math.min(halfAngleOf(light), WIDEST_PROJECTION)),
    };
  },

  shadowSources({ worldFromLight, radius }, sample) {
    const center = column(worldFromLight, 3);
    const origin = sample ? addScaled(center, pointInBall(sample.index, sample.count), radius) : center;
    return [{ origin, softness: radius * filteredShare(sample), clearance: radius * CLEAR_SHARE }];
  },
};
