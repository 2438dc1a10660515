// Small builders of JSON Schema.

export type Schema = Record<string, unknown>;

const typed =
  (type: string | string[]) =>
  (description?: string, more: Schema = {}): Schema => ({ type, ...(description && { description }), ...more });

export const text = typed('string');
export const whole = typed('integer');
export const number = typed('number');
export const flag = typed('boolean');
export const nullableText = typed(['string', 'null']);

export const oneOf = (words: readonly string[], description?: string): Schema => text(description, { enum: words });
export const list = (items: Schema, description?: string): Schema => typed('array')(description, { items });
export const table = (values: Schema, description?: string): Schema =>
  typed('object')(description, { additionalProperties: values });
export const numbers = (count: number, description?: string): Schema => ({
  ...list(number(), description),
  minItems: count,
  maxItems: count,
});

/** Fastify resolves this to the component with that name. */
export const ref = (name: string): Schema => ({ $ref: `${name}#` });

/** An object whose fields may all be left out, such as a query or a set of headers. */
export const object = (properties: Record<string, Schema>, more: Schema = {}): Schema => ({
  type: 'object',
  properties,
  ...more,
});

class Optional {
  constructor(readonly schema: Schema) {}
}

/** Marks a field of a `record` as one that may be absent. */
export const optional = (schema: Schema): Optional => new Optional(schema);

export type FieldsOf<T> = { [Key in keyof Required<T>]: undefined extends T[Key] ? Optional : Schema };

/**
 * An object that the service sends, whose fields are required unless they are `optional`. Given the type of that object,
 * the compiler checks that the schema has the same fields and the same optional ones, so the two cannot drift apart.
 */
export function record<T = never>(
  fields: [NoInfer<T>] extends [never] ? Record<string, Schema | Optional> : FieldsOf<NoInfer<T>>,
  description?: string,
): Schema {
  const entries = Object.entries(fields as Record<string, Schema | Optional>);
  return typed('object')(description, {
    properties: Object.fromEntries(entries.map(([name, one]) => [name, one instanceof Optional ? one.schema : one])),
    required: entries.filter(([, one]) => !(one instanceof Optional)).map(([name]) => name),
  });
}
