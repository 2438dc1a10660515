// Puts schemas and values into words, for error messages and for help.
import { allowedValues, alternativesOf, isRecord, type SchemaNode } from './schema-node.js';
import { isColorText } from './spelling.js';

export const listOr = (words: readonly string[]): string =>
  words.length < 2 ? words.join('') : `${words.slice(0, -1).join(', ')} or ${words.at(-1)}`;

function describeRange({ minimum, maximum, exclusiveMinimum, exclusiveMaximum }: SchemaNode): string {
  if (minimum !== undefined && maximum !== undefined) return ` from ${minimum} to ${maximum}`;
  const bounds = Object.entries({
    'of at least': minimum,
    above: exclusiveMinimum,
    'of at most': maximum,
    below: exclusiveMaximum,
  }).filter(([, bound]) => bound !== undefined);
  return bounds.map(([words, bound]) => ` ${words} ${bound}`).join(' and');
}

function describeCount(least: number | undefined, most: number | undefined): string {
  if (most === undefined) return least ? `at least ${least}` : '';
  if (least === most) return `${most}`;
  return least ? `${least} to ${most}` : `at most ${most}`;
}

function describeList({ items, minItems, maxItems }: SchemaNode): string {
  const count = Array.isArray(items) ? describeCount(minItems, items.length) : describeCount(minItems, maxItems);
  if (!Array.isArray(items) && items?.type === 'number') return `a list of ${count ? `${count} ` : ''}numbers`;
  if (!Array.isArray(items) && items?.enum && !count) return `a list of ${describeSchema(items)}`;
  return count ? `a list of ${count} ${/\b1$/.test(count) ? 'item' : 'items'}` : 'a list';
}

function describeText(schema: SchemaNode): string {
  if (isColorText(schema)) return 'a colour such as "#rrggbb"';
  if (schema.pattern) return `a string that matches ${schema.pattern}`;
  const length = describeCount(schema.minLength, schema.maxLength);
  return length ? `a string of ${length} characters` : 'a string';
}

function describeAlternative(schema: SchemaNode): string[] {
  const values = allowedValues(schema);
  if (values) return values.map((value) => JSON.stringify(value));
  switch (schema.type) {
    case 'number':
      return [`a number${describeRange(schema)}`];
    case 'integer':
      return [`a whole number${describeRange(schema)}`];
    case 'boolean':
      return ['true', 'false'];
    case 'string':
      return [describeText(schema)];
    case 'array':
      return [describeList(schema)];
    case 'object':
      return ['an object'];
    default:
      return [schema.type ?? 'a JSON value'];
  }
}

const KINDS: Record<string, string> = {
  file: 'the name of a file',
  color: 'a colour, as linear [r, g, b], sRGB "#rrggbb" or a CSS name',
  'color-input': 'a colour, as linear [r, g, b], sRGB "#rrggbb" or a CSS name, or an expression',
};

/** What `schema` accepts, as in `a number from 0 to 1 or "auto"`. */
export function describeSchema(schema: SchemaNode): string {
  const kind = schema['x-kind'] ?? '';
  if (kind in KINDS) return KINDS[kind];
  const words = listOr([...new Set(alternativesOf(schema).flatMap(describeAlternative))]);
  return kind === 'scalar-input' ? words.replace('a string', 'an expression') : words;
}

/** A value in a few words, on one line whatever it holds. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (Array.isArray(value)) return value.length === 0 ? 'an empty list' : `a list of ${value.length}`;
  if (isRecord(value)) return 'an object';
  const printable = value === null || ['number', 'boolean', 'undefined'].includes(typeof value);
  return printable ? String(value) : 'a value that JSON cannot hold';
}
