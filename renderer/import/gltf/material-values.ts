import { MATERIAL_INPUTS, type MaterialInput } from '../../document/material-inputs.js';
import { clamp, scale, type Vec3 } from '../../math/vector.js';
import type { Warn } from '../../problems.js';
import { defaultMaterial, type MaterialValues } from '../../scene/material.js';
import type { Field } from './field.js';
import { INPUT_PATHS, type Path } from './material-fields.js';

/** Exporters' rounding takes values just past their range, which is not worth a warning. */
const ROUNDING = 1e-3;

export const fieldAt = (material: Field, path: Path): Field => path.reduce((field, key) => field.get(key), material);

/** A material's factors, held to their ranges. */
export function readMaterialValues(material: Field, warn: Warn): MaterialValues {
  function within(field: Field, value: number, minimum: number, maximum: number): number {
    const held = clamp(value, minimum, maximum);
    if (Math.abs(held - value) > ROUNDING)
      warn('invalid-value', field.describe(`has ${value}, which was read as ${held}`));
    return held;
  }
  const color = (field: Field, rgb: number[]): Vec3 => rgb.map((value) => within(field, value, 0, Infinity)) as Vec3;

  function readInput(input: MaterialInput, field: Field): number | Vec3 {
    const declared = MATERIAL_INPUTS[input];
    if (!('range' in declared)) return color(field, field.numbers<number[]>([...declared.value]));
    const { minimum, maximum } = { minimum: -Infinity, maximum: Infinity, ...declared.range };
    // Exporters write the largest double for "never".
    if (input === 'attenuationDistance' && typeof field.value === 'number' && field.value > 1e30) return 0;
    return within(field, field.number(declared.value), minimum, maximum);
  }

  const { values } = defaultMaterial('');
  for (const [input, path] of Object.entries(INPUT_PATHS) as [MaterialInput, Path][]) {
    const field = fieldAt(material, path);
    if (field.exists) Object.assign(values, { [input]: readInput(input, field) });
  }
  values.anisotropyRotation *= 180 / Math.PI;
  const strength = material.extension('KHR_materials_emissive_strength').get('emissiveStrength');
  values.emission = scale(values.emission, within(strength, strength.number(1), 0, Infinity));

  const glossy = material.extension('KHR_materials_pbrSpecularGlossiness');
  const base = glossy.exists
    ? glossy.get('diffuseFactor')
    : material.get('pbrMetallicRoughness').get('baseColorFactor');
  const rgba = base.numbers([1, 1, 1, 1]);
  values.baseColor = color(base, rgba.slice(0, 3));
  values.alpha = within(base, rgba[3], 0, 1);
  if (glossy.exists) {
    const glossiness = glossy.get('glossinessFactor');
    values.metallic = 0;
    values.roughness = 1 - within(glossiness, glossiness.number(1), 0, 1);
    values.specularColor = readInput('specularColor', glossy.get('specularFactor')) as Vec3;
  }
  return values;
}
