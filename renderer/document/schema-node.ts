/** The part of JSON Schema that the job's declaration may use, and that `conform` enforces. */
export interface SchemaNode {
  type?: 'object' | 'array' | 'string' | 'number' | 'integer' | 'boolean' | 'null';
  description?: string;
  default?: unknown;
  const?: unknown;
  enum?: readonly unknown[];
  anyOf?: SchemaNode[];
  minimum?: number;
  maximum?: number;
  exclusiveMinimum?: number;
  exclusiveMaximum?: number;
  minLength?: number;
  maxLength?: number;
  pattern?: string;
  /** One schema for every item, or one for each place of a tuple. */
  items?: SchemaNode | SchemaNode[];
  additionalItems?: boolean;
  minItems?: number;
  maxItems?: number;
  uniqueItems?: boolean;
  properties?: Record<string, SchemaNode>;
  required?: string[];
  additionalProperties?: boolean | SchemaNode;
  propertyNames?: SchemaNode;
  /** What a value means beyond its type, such as `file` or `color`. */
  'x-kind'?: string;
}

export type Path = readonly (string | number)[];

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);

export const pointerTo = (path: Path): string =>
  path.map((key) => `/${String(key).replaceAll('~', '~0').replaceAll('/', '~1')}`).join('');

/** A union's alternatives, flattened; any other schema is its own only alternative. */
export const alternativesOf = (schema: SchemaNode): SchemaNode[] => schema.anyOf?.flatMap(alternativesOf) ?? [schema];

export const allowedValues = (schema: SchemaNode): readonly unknown[] | undefined =>
  'const' in schema ? [schema.const] : schema.enum;

/** The schema of a field or item, or undefined if `schema` does not describe that key. */
export function childSchema(schema: SchemaNode, key: string | number): SchemaNode | undefined {
  if (schema.type === 'array') return Array.isArray(schema.items) ? schema.items[Number(key)] : schema.items;
  if (schema.properties && Object.hasOwn(schema.properties, key)) return schema.properties[key];
  return typeof schema.additionalProperties === 'object' ? schema.additionalProperties : undefined;
}
