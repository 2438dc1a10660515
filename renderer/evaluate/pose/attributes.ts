import { linearColor } from '../../math/color.js';
import type { Attributes } from '../../scene/nodes.js';

export const NO_ATTRIBUTES: Attributes = Object.freeze({});

export const isHexColor = (value: unknown): value is string =>
  typeof value === 'string' && /^#[0-9a-f]{6}$/i.test(value);

/** A number, a flag, a short vector or a colour, as one to four numbers. */
export function numbersOf(value: unknown): number[] | undefined {
  if (typeof value === 'number' || typeof value === 'boolean') return [Number(value)];
  if (isHexColor(value)) return linearColor(value);
  const isVector = Array.isArray(value) && value.length >= 1 && value.length <= 4 && value.every(Number.isFinite);
  return isVector ? (value as number[]) : undefined;
}

/** `inherited`, overridden by a job's attributes or glTF extras. Extras that are not numbers, such as text, are skipped. */
export function withAttributes(inherited: Attributes, values: Record<string, unknown> | undefined): Attributes {
  let result = inherited;
  for (const name in values) {
    const numbers = numbersOf(values[name]);
    if (!numbers || name === '__proto__') continue;
    if (result === inherited) result = { ...inherited };
    result[name] = numbers;
  }
  return result;
}
