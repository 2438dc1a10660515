import { halfFromFloat } from '../math/half.js';
import type { Material } from '../scene/material.js';
import { VALUES_BYTES } from './layout.js';

const UNLIT = 1;
const SOLID = 2;

const fraction = (value: number): number => Math.round(Math.min(Math.max(value, 0), 1) * 65535);

/** The materials' factors as `hitAt` reads them, after the zeros that a miss reads. They are all of a constant material. */
export function packHitValues(materials: Material[]): Uint8Array {
  const packed = new ArrayBuffer((materials.length + 1) * VALUES_BYTES);
  materials.forEach(({ values, unlit }, index) => {
    const { baseColor, metallic, roughness, specular, attenuationColor, attenuationDistance } = values;
    const at = (index + 1) * VALUES_BYTES;
    const fractions = [
      ...(unlit ? [0, 0, 0] : baseColor),
      metallic,
      roughness,
      specular,
      unlit ? 0 : values.transmission,
    ];
    const flags = (unlit ? UNLIT : 0) | (values.thickness > 0 ? SOLID : 0);
    const absorption = attenuationColor.map((passed) =>
      attenuationDistance > 0 ? -Math.log(Math.min(Math.max(passed, 1e-6), 1)) / attenuationDistance : 0,
    );
    new Uint16Array(packed, at).set([...fractions.map(fraction), flags]);
    new Float32Array(packed, at + 16).set([...(unlit ? baseColor : values.emission), values.ior, ...absorption]);
    new Uint8Array(packed, at + 44).set(
      [values.clearcoat, values.clearcoatRoughness].map((share) => Math.round(share * 255)),
    );
    new Uint16Array(packed, at + 46)[0] = halfFromFloat(values.dispersion);
  });
  return new Uint8Array(packed);
}
