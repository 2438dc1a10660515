import type { SchemaNode } from './schema-node.js';
import { jobSchema } from './schema/job.js';

/**
 * The declaration marks every field that has a default as required. Users may leave those out, so this unmarks them.
 */
function asWritten(schema: SchemaNode): SchemaNode {
  const { properties, required, anyOf, items, additionalProperties, ...rest } = schema;
  const result: SchemaNode = rest;
  if (anyOf) result.anyOf = anyOf.map(asWritten);
  if (items) result.items = Array.isArray(items) ? items.map(asWritten) : asWritten(items);
  if (properties) {
    result.properties = Object.fromEntries(Object.entries(properties).map(([key, child]) => [key, asWritten(child)]));
  }
  const stillRequired = required?.filter((key) => properties?.[key].default === undefined);
  if (stillRequired?.length) result.required = stillRequired;
  if (additionalProperties !== undefined) {
    result.additionalProperties =
      typeof additionalProperties === 'object' ? asWritten(additionalProperties) : additionalProperties;
  }
  return result;
}

/** The job as users write it, in JSON Schema draft 7: plain data with no references. */
export const jobJsonSchema: SchemaNode & { title: string } = {
  title: 'Firstlight job',
  ...asWritten(jobSchema as SchemaNode),
};

/** The schema as a file of its own, which editors read to complete job files. */
export const jobSchemaText = (): string =>
  `${JSON.stringify({ $schema: 'http://json-schema.org/draft-07/schema#', ...jobJsonSchema }, null, 2)}\n`;
