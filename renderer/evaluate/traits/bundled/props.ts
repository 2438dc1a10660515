// Schemas and checks that the bundled traits share.
import type { SchemaNode } from '../../../document/schema-node.js';
import type { Vec3 } from '../../../math/vector.js';
import type { TraitContext } from '../trait-types.js';

const NUMBERS: SchemaNode = { type: 'array', items: { type: 'number' }, minItems: 3, maxItems: 3 };

export const vectorProp = (description: string, fallback?: Vec3): SchemaNode => ({
  ...NUMBERS,
  description,
  ...(fallback && { default: fallback }),
});

export const perAxisProp = (description: string): SchemaNode => ({ anyOf: [{ type: 'number' }, NUMBERS], description });

/** A point, or the name of something whose position it follows. */
export const pointProp = (description: string): SchemaNode => ({
  anyOf: [NUMBERS, { type: 'string', 'x-kind': 'entity' }],
  description,
});

export const pointOf = (point: Vec3 | string, context: Pick<TraitContext<unknown>, 'find'>): Vec3 =>
  typeof point === 'string' ? context.find(point)!.position : point;

export const spaceProp = (description: string): SchemaNode => ({
  type: 'string',
  enum: ['world', 'local'],
  default: 'world',
  description,
});

export const dampingProp: SchemaNode = {
  type: 'number',
  minimum: 0,
  default: 0,
  description: 'Seconds in which it closes 63% of the gap. At 0 it follows exactly.',
};

/** The share of a gap that closes in `seconds`. */
export const closing = (seconds: number, damping: number): number =>
  damping > 0 ? 1 - Math.exp(-seconds / damping) : 1;

/** A message for the first of the directions that has no length. */
export function zeroDirection(directions: Record<string, Vec3 | undefined>): string | undefined {
  const zero = Object.keys(directions).find((name) => directions[name]?.every((value) => value === 0));
  return zero && `"${zero}" cannot be zero.`;
}
