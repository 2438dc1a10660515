// The job's schema in the forms that OpenAPI 3.1 and the generators of clients need.
import { jobJsonSchema } from '../../renderer/document/json-schema.js';
import { scalarFields } from '../../renderer/document/scalar-fields.js';
import { alternativesOf, type SchemaNode } from '../../renderer/document/schema-node.js';
import { object, type Schema } from './shapes.js';

/**
 * Generators take a field with a `default` to be always present, which would make it required in a request. So defaults
 * move into the description. Tuples change from the form of draft 7 to that of 2020-12.
 */
function forOpenApi(schema: SchemaNode): Schema {
  const { default: fallback, properties, anyOf, items, additionalItems, additionalProperties, ...rest } = schema;
  const result: Schema = rest;
  const written = JSON.stringify(fallback);
  if (written !== undefined && written !== '{}' && written !== '[]')
    result.description = `${rest.description ?? ''} Default: ${written}.`.trim();
  if (anyOf) result.anyOf = anyOf.map(forOpenApi);
  if (properties)
    result.properties = Object.fromEntries(Object.entries(properties).map(([key, child]) => [key, forOpenApi(child)]));
  if (Array.isArray(items)) {
    result.prefixItems = items.map(forOpenApi);
    if (additionalItems === false) result.maxItems = items.length;
  } else if (items) result.items = forOpenApi(items);
  if (additionalProperties !== undefined) {
    result.additionalProperties =
      typeof additionalProperties === 'object' ? forOpenApi(additionalProperties) : additionalProperties;
  }
  return result;
}

export const jobSchema = forOpenApi(jobJsonSchema);

/** A parameter has its field's own type. A list is written as text with commas. */
function parameterOf(schema: SchemaNode): Schema {
  const forms = alternativesOf(schema).flatMap(({ type = 'string', enum: words }) =>
    type === 'object' ? [] : [type === 'array' ? { type: 'string' } : { type, enum: words }],
  );
  const distinct = [...new Map(forms.map((form) => [JSON.stringify(form), form])).values()];
  return {
    ...(distinct.length === 1 ? distinct[0] : { anyOf: distinct }),
    description: forOpenApi(schema).description,
  };
}

export const jobQuery = object(Object.fromEntries(scalarFields.map(({ name, schema }) => [name, parameterOf(schema)])));
