import { allowedValues, alternativesOf, type SchemaNode } from '../../renderer/document/schema-node.js';
import { html, type Html } from './html.js';

export type OpenApiSchema = SchemaNode & { $ref?: string; prefixItems?: SchemaNode[] };

export const referredName = (schema?: OpenApiSchema): string | undefined => schema?.$ref?.split('/').at(-1);

/** What a list or a table holds. */
function entriesOf({ items, prefixItems, additionalProperties, properties }: OpenApiSchema): SchemaNode[] {
  if (prefixItems) return prefixItems;
  if (items) return [items].flat();
  return !properties && typeof additionalProperties === 'object' ? [additionalProperties] : [];
}

function typeOf(schema: OpenApiSchema): string {
  const names = alternativesOf(schema).map((one) => {
    const values = allowedValues(one);
    if (values) return values.map((value) => JSON.stringify(value)).join(' | ');
    const [entry] = entriesOf(one);
    if (entry) return `${one.type === 'array' ? 'list' : 'table'} of ${typeOf(entry)}`;
    return [one.type ?? 'any'].flat().join(' | ');
  });
  return referredName(schema) ?? schema['x-kind'] ?? [...new Set(names)].join(' | ');
}

/** The objects that a field may be or hold. */
const objectsIn = (schema: SchemaNode): SchemaNode[] =>
  alternativesOf(schema).flatMap((one) => (one.properties ? [one] : entriesOf(one).flatMap(objectsIn)));

function field(name: string, schema: SchemaNode): Html {
  const target = [schema, ...entriesOf(schema)].map(referredName).find(Boolean);
  const type = target ? html`<a href="#${target}">${typeOf(schema)}</a>` : typeOf(schema);
  const line = html`<code>${name}</code> <span class="type">${type}</span> ${schema.description}`;
  const inner = objectsIn(schema);
  return inner.length === 0
    ? html`<li>${line}</li>`
    : html`<li>
        <details>
          <summary>${line}</summary>
          ${inner.map(fieldTree)}
        </details>
      </li>`;
}

/** An object's fields, with nested ones folded. */
export function fieldTree({ properties = {} }: SchemaNode): Html {
  return html`<ul>
    ${Object.entries(properties).map(([name, schema]) => field(name, schema))}
  </ul>`;
}
