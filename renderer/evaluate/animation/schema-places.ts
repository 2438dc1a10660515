import { alternativesOf, type Path, type SchemaNode } from '../../document/schema-node.js';
import type { Property } from './property.js';

/** A place in the state, with the schemas that it may have. Inside a union there are several. */
export interface Place {
  keys: Path;
  schemas: SchemaNode[];
}

export const isVector = ({ type, items }: SchemaNode): boolean =>
  type === 'array' && !Array.isArray(items) && items?.type === 'number';

export const needsFields = ({ required = [], properties }: SchemaNode): boolean =>
  required.length > 1 || required.some((key) => properties![key].default === undefined);

/** The property at a place, if it can be animated. Whole numbers cannot be, since they are counts and seeds. */
export function describeLeaf({ keys, schemas }: Place, held: number | undefined): Property | undefined {
  const options = schemas.flatMap(alternativesOf);
  const [number, vector] = [options.find(({ type }) => type === 'number'), options.find(isVector)];
  if (!number && !vector)
    return options.some(({ type }) => type === 'boolean') ? { keys, kind: 'flag', widths: [1] } : undefined;
  const {
    minimum,
    maximum,
    exclusiveMinimum: above,
    exclusiveMaximum: below,
  } = (vector?.items as SchemaNode | undefined) ?? number!;
  const range = {
    minimum: above === undefined ? minimum : above + 1e-6,
    maximum: below === undefined ? maximum : below - 1e-6,
  };
  if (!vector) return { keys, kind: 'numbers', widths: [1], ...range };
  const { minItems, maxItems } = vector;
  if (minItems === undefined || maxItems === undefined)
    return { keys, kind: 'list', widths: held ? [held] : [], ...range };
  const sizes = Array.from({ length: maxItems - minItems + 1 }, (_, i) => minItems + i);
  if (keys.at(-2) === 'attributes')
    return { keys, kind: 'numbers', widths: held ? [held] : [1, ...sizes], splats: true };
  const isColor = schemas.some((schema) => schema['x-kind']?.startsWith('color'));
  const kind = minItems === 3 && maxItems === 4 ? 'rotation' : 'numbers';
  return { keys, kind, widths: number ? [...sizes, 1] : sizes, splats: isColor, ...range };
}
