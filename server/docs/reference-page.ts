// The page at /docs: the OpenAPI document as plain HTML, with no script and nothing from elsewhere.
import fs from 'node:fs';
import { alternativesOf, type SchemaNode } from '../../renderer/document/schema-node.js';
import { fieldTree, referredName, type OpenApiSchema } from './field-tree.js';
import { html, type Html } from './html.js';

type Content = Record<string, { schema?: OpenApiSchema }>;

interface Operation {
  operationId: string;
  tags: string[];
  summary: string;
  description?: string;
  parameters?: { name: string; in: string; description?: string }[];
  requestBody?: { content: Content };
  responses: Record<string, { description: string; content?: Content }>;
}

export interface OpenApi {
  info: { title: string; version: string; description: string };
  tags: { name: string }[];
  paths: Record<string, Record<string, Operation>>;
  webhooks: OpenApi['paths'];
  components: { schemas: Record<string, SchemaNode> };
}

/** More than this many parameters are folded away. */
const SHOWN_PARAMETERS = 6;

const row = (name: string, ...cells: unknown[]): Html =>
  html`<tr>
    <th><code>${name}</code></th>
    ${cells.map((cell) => html`<td>${cell}</td>`)}
  </tr>`;

function typesOf(content: Content = {}): Html[] {
  return Object.entries(content).map(([type, { schema }]) => {
    const name = referredName(schema);
    return html`<div><code>${type}</code> ${name && html`<a href="#${name}">${name}</a>`}</div>`;
  });
}

function parametersOf({ parameters = [] }: Operation): Html | undefined {
  const rows = parameters.filter((one) => one.in !== 'path').map((one) => row(one.name, one.in, one.description));
  if (rows.length === 0) return undefined;
  const table = html`<table>
    ${rows}
  </table>`;
  return rows.length > SHOWN_PARAMETERS
    ? html`<details>
        <summary>${rows.length} parameters</summary>
        ${table}
      </details>`
    : html`<h4>Parameters</h4>
        ${table}`;
}

function section(method: string, path: string, operation: Operation): Html {
  const answers = Object.entries(operation.responses).map(([status, { description, content }]) =>
    row(status === 'default' ? 'error' : status, description, typesOf(content)),
  );
  return html`<section id="${operation.operationId}">
    <h3><span class="method ${method}">${method}</span> <code>${path}</code></h3>
    <p><strong>${operation.summary}.</strong> ${operation.description}</p>
    ${parametersOf(operation)}
    ${
      operation.requestBody &&
      html`<h4>Body</h4>
        ${typesOf(operation.requestBody.content)}`
    }
    <h4>Answers</h4>
    <table>
      ${answers}
    </table>
  </section>`;
}

export function referencePage({ info, tags, paths, webhooks, components }: OpenApi): string {
  const operations = [
    ...Object.entries(paths),
    ...Object.values(webhooks).map((methods) => ['your webhook URL', methods] as const),
  ].flatMap(([path, methods]) => Object.entries(methods).map(([method, operation]) => ({ path, method, operation })));
  const groups = tags.map(({ name }) => ({
    name,
    members: operations.filter(({ operation }) => operation.tags.includes(name)),
  }));
  const schemas = Object.entries(components.schemas);
  const links = groups.map(({ name, members }) => [
    html`<h2>${name}</h2>`,
    members.map(({ operation }) => html`<a href="#${operation.operationId}">${operation.summary}</a>`),
  ]);
  const contents = [links, html`<h2>Documents</h2>`, schemas.map(([name]) => html`<a href="#${name}">${name}</a>`)];
  const style = fs.readFileSync(new URL('./reference.css', import.meta.url), 'utf8');

  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <link rel="icon" href="/icon.svg" />
        <title>${info.title} API</title>
        ${{ markup: `<style>${style}</style>` }}
      </head>
      <body>
        <nav>${contents}</nav>
        <main>
          <h1>${info.title} API <small>${info.version}</small></h1>
          <p>${info.description} See also <a href="/openapi.json">openapi.json</a> and <a href="/">the web page</a>.</p>
          <details class="contents">
            <summary>Contents</summary>
            ${contents}
          </details>
          ${groups.map(({ name, members }) => [html`<h2>${name}</h2>`, members.map((one) => section(one.method, one.path, one.operation))])}
          <h2>Documents</h2>
          ${schemas.map(
            ([name, schema]) =>
              html`<section id="${name}">
                <h3>${name}</h3>
                ${alternativesOf(schema).map((one) => [one.description && html`<p>${one.description}</p>`, fieldTree(one)])}
              </section>`,
          )}
        </main>
      </body>
    </html>`.markup;
}
