/**
 * A `flexible` value is one whose width is unknown when an expression is checked: an attribute or a texel. It is
 * held as four numbers, and becomes whatever its use needs. So neither an attribute's value nor its width is code.
 */
export type ValueType = 'float' | 'vec2' | 'vec3' | 'vec4' | 'flexible';

export const WIDTHS: Record<ValueType, number> = { float: 1, vec2: 2, vec3: 3, vec4: 4, flexible: 4 };

export const typeOfWidth = (width: number): ValueType => (['float', 'vec2', 'vec3', 'vec4'] as const)[width - 1];

export const wgslType = (width: number): string => (width === 1 ? 'f32' : `vec${width}f`);

/** One to four numbers as a flexible value. A number fills every component, so that it scales any vector. */
export function flexibleValue(value: ArrayLike<number> | undefined): number[] {
  if (!value?.length) return [0, 0, 0, 0];
  if (value.length === 1) return [value[0], value[0], value[0], value[0]];
  return [value[0], value[1], value[2] ?? 0, value[3] ?? 1];
}

/** Whether a material's or a volume's input is an expression rather than a constant. */
export const isExpression = (input: unknown): input is string =>
  typeof input === 'string' && !/^#[0-9a-f]{6}$/i.test(input);
