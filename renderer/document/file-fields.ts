import { alternativesOf, childSchema, isRecord, pointerTo, type Path, type SchemaNode } from './schema-node.js';
import { jobSchema } from './schema/job.js';

export interface FileField {
  pointer: string;
  /** The file's name as the job wrote it. */
  name: string;
}

const isFile = (schema: SchemaNode): boolean => [schema, ...alternativesOf(schema)].some((s) => s['x-kind'] === 'file');

const holders = new WeakMap<SchemaNode, boolean>();

/** Whether a value of this schema can name a file. It lets a walk skip a million inline particles. */
function holdsFiles(schema: SchemaNode): boolean {
  if (holders.has(schema)) return holders.get(schema)!;
  const { anyOf = [], properties = {}, items = [], additionalProperties } = schema;
  const children = [anyOf, Object.values(properties), items, additionalProperties ?? false].flat();
  holders.set(schema, isFile(schema) || children.some((child) => typeof child === 'object' && holdsFiles(child)));
  return holders.get(schema)!;
}

function renameUnder(schemas: SchemaNode[], value: unknown, path: Path, rename: (field: FileField) => string): unknown {
  if (typeof value === 'string')
    return schemas.some(isFile) ? rename({ pointer: pointerTo(path), name: value }) : value;
  if (typeof value !== 'object' || !schemas.some(holdsFiles)) return value;
  const parents = schemas.flatMap(alternativesOf);
  const visit = (child: unknown, key: string | number): unknown => {
    const childSchemas = parents.flatMap((parent) => childSchema(parent, key) ?? []);
    return renameUnder(childSchemas, child, [...path, key], rename);
  };
  if (Array.isArray(value)) return value.map(visit);
  return isRecord(value) ? Object.fromEntries(Object.entries(value).map(([k, child]) => [k, visit(child, k)])) : value;
}

/** A copy of a job, parsed or not, in which each field that names a file holds what `rename` answers for it. */
export function renameFiles<T>(job: T, rename: (field: FileField) => string): T {
  return renameUnder([jobSchema as SchemaNode], job, [], rename) as T;
}

/** Every field of a job, parsed or not, that names a file. */
export function fileFields(job: unknown): FileField[] {
  const found: FileField[] = [];
  renameFiles(job, (field) => {
    found.push(field);
    return field.name;
  });
  return found;
}
