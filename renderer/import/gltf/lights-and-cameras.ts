import { clamp, type Vec3 } from '../../math/vector.js';
import type { ModelCamera, ModelLight } from '../../scene/model.js';
import type { Field } from './field.js';

const LIGHT_TYPES = { directional: 'sun', point: 'point', spot: 'spot' } as const;

/** @param light An element of KHR_lights_punctual's `lights`. */
export function readLight(light: Field): ModelLight {
  const spot = light.get('spot');
  const outerConeAngle = clamp(spot.get('outerConeAngle').number(Math.PI / 4), 0, Math.PI / 2);
  const color = light.get('color').numbers([1, 1, 1]);
  const range = light.get('range').number(0);
  return {
    name: light.name,
    type: light.get('type').choice(LIGHT_TYPES),
    color: color.map((value) => Math.max(value, 0)) as Vec3,
    intensity: Math.max(light.get('intensity').number(1), 0),
    range: range > 0 ? range : Infinity,
    innerConeAngle: clamp(spot.get('innerConeAngle').number(0), 0, outerConeAngle),
    outerConeAngle,
  };
}

export function readCamera(camera: Field): ModelCamera {
  const type = camera.get('type').choice({ perspective: 'perspective', orthographic: 'orthographic' } as const);
  const lens = camera.get(type);
  const znear = Math.max(lens.get('znear').number(0), 0);
  const zfar = lens.get('zfar').number(0);
  const common = { name: camera.name, znear, zfar: zfar > znear ? zfar : undefined };
  return type === 'perspective'
    ? { ...common, type, yfov: lens.get('yfov').number() }
    : { ...common, type, xmag: lens.get('xmag').number(), ymag: lens.get('ymag').number() };
}
