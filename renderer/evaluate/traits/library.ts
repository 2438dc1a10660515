import { readdir } from 'node:fs/promises';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { conform } from '../../document/conform.js';
import { DEFAULT_LIMITS } from '../../document/limits.js';
import { isRecord, type SchemaNode } from '../../document/schema-node.js';
import { BUNDLED_TRAITS } from './bundled/index.js';
import type { OwnerKind, TraitDefinition, TraitLibrary } from './trait-types.js';

export const OWNER_KINDS: OwnerKind[] = ['object', 'light', 'camera', 'scene'];

export interface TraitListing {
  name: string;
  description: string;
  on: OwnerKind[];
  /** JSON Schema. */
  props: SchemaNode;
  bundled: boolean;
}

export const propsSchema = ({ props, required }: TraitDefinition): SchemaNode => ({
  type: 'object',
  properties: props,
  ...(required && { required }),
  additionalProperties: false,
});

/** Fills in what a module may leave out. Throws if it is no trait. */
function asDefinition(exported: unknown): TraitDefinition {
  if (!isRecord(exported) || typeof exported.create !== 'function') {
    throw new Error('its default export must be an object with a create() function');
  }
  const definition = { description: '', props: {}, ...exported } as TraitDefinition;
  if (definition.on?.some((kind) => !OWNER_KINDS.includes(kind)))
    throw new Error(`"on" may list ${OWNER_KINDS.join(', ')}`);
  for (const [name, schema] of Object.entries(definition.props)) {
    if (name === 'type' || name === 'name') throw new Error(`a prop cannot be called "${name}"`);
    if (!isRecord(schema))
      throw new Error(`the prop "${name}" must be a JSON Schema, such as {type: 'number', default: 1}`);
    if (schema.default !== undefined) conform(schema, schema.default, DEFAULT_LIMITS, ['props', name, 'default']);
  }
  return definition;
}

async function readFolder(folder: string): Promise<TraitLibrary> {
  const library = new Map(BUNDLED_TRAITS);
  const files = await readdir(folder, { recursive: true }).catch((cause: Error) => {
    throw new Error(`The traits folder ${folder} cannot be read: ${cause.message}`, { cause });
  });
  for (const file of files.filter((name) => /\.[cm]?js$/.test(name)).sort()) {
    const parts = file.replace(/\.[cm]?js$/, '').split(path.sep);
    if (parts.some((part) => /^[._]/.test(part) || part === 'node_modules')) continue;
    try {
      if (library.has(parts.join('.'))) throw new Error(`there is already a trait "${parts.join('.')}"`);
      const module = (await import(pathToFileURL(path.join(folder, file)).href)) as { default: unknown };
      library.set(parts.join('.'), asDefinition(module.default));
    } catch (cause) {
      throw new Error(`The trait ${path.join(folder, file)} cannot be loaded: ${(cause as Error).message}`, { cause });
    }
  }
  return library;
}

const folders = new Map<string, Promise<TraitLibrary>>();

/**
 * The bundled traits and those in the operator's folder, where `lights/flicker.js` is "lights.flicker". A folder is
 * read once in a process. A faulty module is the operator's mistake, not a job's, so it throws a plain `Error`.
 */
export async function loadTraits(folder?: string): Promise<TraitLibrary> {
  if (folder === undefined) return BUNDLED_TRAITS;
  const absolute = path.resolve(folder);
  if (!folders.has(absolute)) folders.set(absolute, readFolder(absolute));
  return folders.get(absolute)!;
}

/** Every trait that a job may name, as plain data. */
export async function listTraits(folder?: string): Promise<TraitListing[]> {
  return [...(await loadTraits(folder))].map(([name, definition]) => ({
    name,
    description: definition.description,
    on: definition.on ?? OWNER_KINDS,
    props: propsSchema(definition),
    bundled: BUNDLED_TRAITS.has(name),
  }));
}
