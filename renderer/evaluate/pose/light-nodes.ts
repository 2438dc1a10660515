import type { Job } from '../../document/schema/job.js';
import { linearColor } from '../../math/color.js';
import { lookAlong, type Mat4 } from '../../math/matrix.js';
import { length, radians, scale, subtract, type Vec3 } from '../../math/vector.js';
import type { ImageSource } from '../../scene/material.js';
import type { ModelLight } from '../../scene/model.js';
import { areaOf, type LightNode } from '../../scene/nodes.js';

export type LightSettings = Job['lights'][number];

export const DOWN: Vec3 = [0, -1, 0];
export const DEFAULT_AREA_SIZE = [1, 1];
export const defaultAngle = ({ type }: LightSettings): number => (type === 'spot' ? 45 : 0);

/** In the job's world space. */
export function lightFrame({ position, target, direction = DOWN }: LightSettings): Mat4 {
  const aim = target ? subtract(target, position) : direction;
  // An animated light may pass through its own target.
  return lookAlong(position, length(aim) > 0 ? aim : DOWN);
}

/** An area light is as strong along its axis as a lamp of its luminance times its area. */
function areaFields(light: LightSettings): Partial<LightNode> {
  const [width, height] = light.size ?? DEFAULT_AREA_SIZE;
  const area = { shape: light.shape ?? 'rectangle', width, height };
  return {
    area,
    intensity: scale(linearColor(light.color), light.intensity * areaOf(area)),
    radius: (area.shape === 'disc' ? Math.max(width, height) : Math.hypot(width, height)) / 2,
    cone: { cosInner: 1, cosOuter: 0, falloff: 'smooth' },
  };
}

export function jobLightNode(
  light: LightSettings,
  name: string,
  worldFromLight: Mat4,
  texture?: ImageSource,
): LightNode {
  const { type, shadow } = light;
  const halfAngle = radians(light.angle ?? defaultAngle(light)) / 2;
  const cosOuter = Math.cos(halfAngle);
  return {
    name,
    type,
    worldFromLight,
    intensity: scale(linearColor(light.color), light.intensity),
    radius: type === 'sun' ? halfAngle : light.radius,
    range: type === 'sun' ? Infinity : (light.range ?? Infinity),
    cone:
      type === 'spot' ? { cosOuter, cosInner: cosOuter + (1 - cosOuter) * light.blend, falloff: 'smooth' } : undefined,
    texture,
    castsShadow: shadow !== false,
    shadowColor: typeof shadow === 'object' ? linearColor(shadow.color) : [0, 0, 0],
    ...(type === 'area' && areaFields(light)),
  };
}

export function modelLightNode(light: ModelLight, name: string, worldFromLight: Mat4): LightNode {
  const { type, innerConeAngle, outerConeAngle } = light;
  return {
    name,
    type,
    worldFromLight,
    intensity: scale(light.color, light.intensity),
    radius: 0,
    range: type === 'sun' ? Infinity : light.range,
    cone:
      type === 'spot'
        ? { cosInner: Math.cos(innerConeAngle), cosOuter: Math.cos(outerConeAngle), falloff: 'squared' }
        : undefined,
    castsShadow: true,
    shadowColor: [0, 0, 0],
    inModel: true,
  };
}
