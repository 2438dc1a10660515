// Job fields as flags and query parameters: `--camera.azimuth 30`, `?width=512`.
import { invalidAt, unknownField } from './conform.js';
import { describeValue } from './describe-schema.js';
import { jobJsonSchema } from './json-schema.js';
import { yieldingTo } from './overrides.js';
import { alternativesOf, childSchema, isRecord, type SchemaNode } from './schema-node.js';
import { respell } from './spelling.js';

export interface ScalarField {
  /** The name has dots for nesting, as in `camera.azimuth`. */
  name: string;
  /** A list, such as a vector or `passes`, is written with commas. */
  schema: SchemaNode;
}

const isScalar = (schema: SchemaNode): boolean => schema.type !== 'object' && schema.type !== 'array';
const itemsOf = (list: SchemaNode): SchemaNode[] => alternativesOf(childSchema(list, 0) ?? {});
const fitsInText = (schema: SchemaNode): boolean =>
  isScalar(schema) || (schema.type === 'array' && itemsOf(schema).every(isScalar));

function fieldsUnder(parent: SchemaNode, prefix: string): ScalarField[] {
  return Object.entries(parent.properties ?? {}).flatMap(([key, schema]) => {
    const alternatives = alternativesOf(schema);
    const inside = alternatives.flatMap((alternative) => fieldsUnder(alternative, `${prefix}${key}.`));
    return key !== '$schema' && alternatives.some(fitsInText) ? [{ name: prefix + key, schema }, ...inside] : inside;
  });
}

/** Every field with a fixed name. Entries of lists and tables can be set too: `lights.0.intensity`, `attributes.glow`. */
export const scalarFields: readonly ScalarField[] = fieldsUnder(jobJsonSchema, '');

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const BOOLEANS = new Map(Object.entries({ '': true, true: true, 1: true, false: false, 0: false }));

/** Converts text to the type that a field takes. Text that fits no type stays text, for `parseJob` to refuse. */
export function valueFromText(schemas: SchemaNode[], text: string): unknown {
  const alternatives = schemas.flatMap(alternativesOf);
  const allows = (type: SchemaNode['type']): boolean => alternatives.some((schema) => schema.type === type);
  // "#" starts a comment in a shell and a fragment in a URL, so it may be left out.
  const kinds = schemas.map((schema) => schema['x-kind']);
  if (kinds.includes('color') && /^([0-9a-f]{3}){1,2}$/i.test(text)) return `#${text}`;
  // Where an expression may stand too, "100" is a number and "face" may be a node.
  if (kinds.includes('color-input') && /^(?=.*\d)(?=.*[a-f])[0-9a-f]{6}$|^f{6}$/i.test(text)) return `#${text}`;
  const untyped = allows(undefined);
  if ((allows('number') || allows('integer') || untyped) && NUMBER.test(text.trim())) return Number(text);
  if ((allows('boolean') || untyped) && BOOLEANS.has(text.toLowerCase())) return BOOLEANS.get(text.toLowerCase());
  const list = alternatives.find((schema) => schema.type === 'array');
  if (!list) return text;
  const inner = text.replace(/^\[(.*)\]$/, '$1');
  const items = inner === '' ? [] : inner.split(',').map((item) => valueFromText(itemsOf(list), item.trim()));
  const fitsAsText = (schema: SchemaNode): boolean =>
    schema.type === 'string' && (schema.enum?.includes(respell(schema, text)) ?? true);
  return alternatives.some(fitsAsText) && !items.every((item) => typeof item === 'number') ? text : items;
}

/** The schemas that the field at `keys` may have: more than one inside a union. Throws if there is no such field. */
export function schemasOfField(keys: string[]): SchemaNode[] {
  let schemas: SchemaNode[] = [jobJsonSchema];
  for (const [depth, key] of keys.entries()) {
    const parents = schemas.flatMap(alternativesOf).filter(({ type }) => type !== 'array' || /^\d+$/.test(key));
    schemas = parents.flatMap((parent) => childSchema(parent, key) ?? (parent.additionalProperties ? {} : []));
    if (schemas.length > 0 && key !== '__proto__') continue;
    const known = parents.flatMap((parent) => Object.keys(parent.properties ?? {}));
    const nested = depth === 0 ? scalarFields.map((field) => field.name) : [];
    throw unknownField(keys.slice(0, depth), key, [...known, ...nested]);
  }
  return schemas;
}

function withField(parent: unknown, keys: string[], depth: number, value: unknown): unknown {
  if (depth === keys.length) return value;
  const key = keys[depth];
  const here = keys.slice(0, depth);
  if (
    schemasOfField(here)
      .flatMap(alternativesOf)
      .some(({ type }) => type === 'array') &&
    /^\d+$/.test(key)
  ) {
    const list: unknown[] = Array.isArray(parent) ? [...parent] : [];
    if (Number(key) > list.length) throw invalidAt(here, `has ${list.length} entries, so ${key} cannot be set.`);
    list[Number(key)] = withField(list[Number(key)], keys, depth + 1, value);
    return list;
  }
  // A field with two forms, such as `ground` or `views`, gives up the other form for the object.
  if (parent !== undefined && typeof parent !== 'boolean' && !isRecord(parent) && here.join() !== 'views') {
    throw invalidAt(here, `expected an object, but got ${describeValue(parent)}.`);
  }
  const record = isRecord(parent) ? parent : {};
  return { ...record, [key]: withField(Object.hasOwn(record, key) ? record[key] : undefined, keys, depth + 1, value) };
}

/** A copy of `document` with fields set from text. Unknown names throw `JobError`; `parseJob` checks the values. */
export function applyScalarFields(document: unknown, values: Record<string, string>): Record<string, unknown> {
  if (!isRecord(document)) throw invalidAt([], `expected an object, but got ${describeValue(document)}.`);
  const fields = Object.entries(values).map(([name, text]) => {
    const keys = name.split('.');
    return { keys, value: valueFromText(schemasOfField(keys), String(text)) };
  });
  let result = document;
  // Contradicting fields are removed before any flag is set, so two flags that contradict each other are still refused.
  for (const { keys, value } of fields) {
    const alone = keys.reduceRight((inner, key) => ({ [key]: inner }), value);
    result = yieldingTo(result, alone as Record<string, unknown>);
  }
  for (const { keys, value } of fields) result = withField(result, keys, 0, value) as Record<string, unknown>;
  return result;
}
