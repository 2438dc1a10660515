// Validates, copies and fills in defaults in one walk. Ajv would cost every command a fifth of a second to compile the
// schema, fill no defaults inside unions, and answer a faulty union with a list. A test compares the two.
import { JobError } from '../problems.js';
import { describeSchema, describeValue, listOr } from './describe-schema.js';
import { checkLimit, type Limits } from './limits.js';
import { allowedValues, alternativesOf, childSchema, isRecord, pointerTo } from './schema-node.js';
import type { Path, SchemaNode } from './schema-node.js';
import { respell, wordsOf } from './spelling.js';
import { didYouMean } from './suggest.js';

/** Remembers results by input object, so that a part which the jobs of a batch share is conformed only once. */
export type ConformCache = WeakMap<object, { schema: SchemaNode; result: unknown }>;

interface Walk {
  /** The keys that lead from the root to the current value. */
  path: (string | number)[];
  limits: Limits;
  cache?: ConformCache;
}

const ANYTHING: SchemaNode = {};
/** A list of numbers or vectors that is longer than this is not copied, since it may be most of the process's memory. */
const LONGEST_COPIED_COLUMN = 1000;

const patterns = new Map<string, RegExp>();

function matches(pattern: string, text: string): boolean {
  if (!patterns.has(pattern)) patterns.set(pattern, new RegExp(pattern, 'u'));
  return patterns.get(pattern)!.test(text);
}

/** An `invalid-job` error whose message starts with its place. */
export function invalidAt(path: Path, message: string): JobError {
  const pointer = pointerTo(path);
  // Keys are users' text. They are escaped so that a line break in one cannot split the message.
  const place = JSON.stringify(pointer.slice(0, 200)).slice(1, -1) || 'The job';
  return new JobError('invalid-job', `${place}: ${message}`, pointer);
}

export function unknownField(path: Path, key: string, known: string[]): JobError {
  const hint =
    didYouMean(key, known) ||
    (known.length > 0 && known.length <= 16 ? ` The fields here are ${known.join(', ')}.` : '');
  return invalidAt([...path, key], `unknown field ${describeValue(key)}.${hint}`);
}

function mismatch(schema: SchemaNode, value: unknown, path: Path): JobError {
  const ifNull = value === null && typeof path.at(-1) === 'string' ? ' Leave out a field that has no value.' : '';
  const hint = typeof value === 'string' ? didYouMean(value, wordsOf(schema)) : ifNull;
  return invalidAt(path, `expected ${describeSchema(schema)}, but got ${describeValue(value)}.${hint}`);
}

const within = (amount: number, least = -Infinity, most = Infinity): boolean => amount >= least && amount <= most;

/** Whether the value itself fits, whatever its fields or items hold. */
function fits(schema: SchemaNode, value: unknown): boolean {
  if (allowedValues(schema)?.includes(value) === false) return false;
  const is = (type: SchemaNode['type']): boolean => schema.type === undefined || schema.type === type;
  if (typeof value === 'number') {
    const { exclusiveMinimum = -Infinity, exclusiveMaximum = Infinity } = schema;
    const typed = is('number') || (is('integer') && Number.isInteger(value));
    // The exclusive bounds also refuse NaN and the infinities.
    return (
      typed && value > exclusiveMinimum && value < exclusiveMaximum && within(value, schema.minimum, schema.maximum)
    );
  }
  if (typeof value === 'string') {
    const sized = is('string') && within(value.length, schema.minLength, schema.maxLength);
    return sized && (schema.pattern === undefined || matches(schema.pattern, value));
  }
  if (Array.isArray(value)) {
    const places = Array.isArray(schema.items) && schema.additionalItems === false ? schema.items.length : undefined;
    return is('array') && within(value.length, schema.minItems, schema.maxItems ?? places);
  }
  if (typeof value === 'boolean') return is('boolean');
  return value === null ? is('null') : isRecord(value) && is('object');
}

function conformChild(schema: SchemaNode | undefined, value: unknown, key: string | number, walk: Walk): unknown {
  walk.path.push(key);
  if (walk.path.length > walk.limits.nesting) {
    checkLimit(walk.limits, 'nesting', walk.path.length, 'Depth of the job', pointerTo(walk.path.slice(0, 4)));
  }
  const result = conformShared(schema ?? ANYTHING, value, walk);
  walk.path.pop();
  return result;
}

function conformShared(schema: SchemaNode, value: unknown, walk: Walk): unknown {
  // What the jobs of a batch share lies near the top, and remembering every vector would cost more than it saves.
  if (!walk.cache || walk.path.length > 2 || typeof value !== 'object' || value === null) {
    return conformValue(schema, value, walk);
  }
  const known = walk.cache.get(value);
  if (known?.schema === schema) return known.result;
  const result = conformValue(schema, value, walk);
  walk.cache.set(value, { schema, result });
  return result;
}

/** A quick test for the numbers and vectors that `schema` accepts. It is false for anything else, even if that is valid. */
function numericTest(schema: SchemaNode = ANYTHING): (value: unknown) => boolean {
  if (schema.anyOf) {
    const tests = schema.anyOf.map(numericTest);
    return (value) => tests.some((test) => test(value));
  }
  const { type, items, minItems, maxItems, minimum, maximum, exclusiveMinimum, exclusiveMaximum } = schema;
  if (allowedValues(schema) || schema.uniqueItems || Array.isArray(items)) return () => false;
  if (type === 'array' && items?.type === 'number') {
    const test = numericTest(items);
    return (value) => Array.isArray(value) && within(value.length, minItems, maxItems) && holdsOnly(value, test);
  }
  if (type !== 'number') return () => false;
  const [above, below] = [exclusiveMinimum ?? -Infinity, exclusiveMaximum ?? Infinity];
  return (value) => typeof value === 'number' && value > above && value < below && within(value, minimum, maximum);
}

/** Unlike `every`, this does not skip the holes of a sparse array. */
const holdsOnly = (list: unknown[], test: (item: unknown) => boolean): boolean =>
  list.findIndex((item) => !test(item)) < 0;

function conformList(schema: SchemaNode, list: unknown[], walk: Walk): unknown[] {
  const { items, uniqueItems } = schema;
  const isLong = list.length > LONGEST_COPIED_COLUMN && !uniqueItems && !Array.isArray(items);
  if (isLong && holdsOnly(list, numericTest(items))) return list;
  const result = [];
  const seen = uniqueItems ? new Set() : undefined;
  for (let i = 0; i < list.length; i++) {
    result.push(conformChild(childSchema(schema, i), list[i], i, walk));
    if (seen?.has(result[i])) throw invalidAt([...walk.path, i], `${describeValue(list[i])} is listed twice.`);
    seen?.add(result[i]);
  }
  return result;
}

function conformRecord(schema: SchemaNode, record: Record<string, unknown>, walk: Walk): Record<string, unknown> {
  const { properties = {}, required = [], propertyNames } = schema;
  const result: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(record)) {
    if (value === undefined) continue;
    const child = childSchema(schema, key);
    if (!child && schema.additionalProperties === false) throw unknownField(walk.path, key, Object.keys(properties));
    if (key === '__proto__') throw invalidAt([...walk.path, key], '"__proto__" cannot be used as a name.');
    if (propertyNames) conformChild(propertyNames, key, key, walk);
    result[key] = conformChild(child, value, key, walk);
  }
  for (const [key, child] of Object.entries(properties)) {
    if (Object.hasOwn(result, key)) continue;
    if (child.default !== undefined) result[key] = conformChild(child, child.default, key, walk);
    else if (required.includes(key)) throw invalidAt([...walk.path, key], `missing; give ${describeSchema(child)}.`);
  }
  return result;
}

/** Where the candidates are objects told apart by their `type`, keeps those that the value names. */
function narrowByType(candidates: SchemaNode[], value: unknown, path: Path): SchemaNode[] {
  const tags = candidates.map(({ properties }) => properties?.type && allowedValues(properties.type));
  if (candidates.length < 2 || !isRecord(value) || tags.includes(undefined)) return candidates;
  const all = tags.flat();
  const type = typeof value.type === 'string' ? respell({ enum: all }, value.type) : value.type;
  const named = candidates.filter(({ properties }, i) => tags[i]!.includes(type ?? properties!.type.default));
  if (named.length > 0) return named;
  if (value.type !== undefined) throw mismatch({ enum: all }, value.type, [...path, 'type']);
  throw invalidAt([...path, 'type'], `missing; give ${listOr(all.map(describeValue))}.`);
}

function conformUnion(schema: SchemaNode, value: unknown, walk: Walk): unknown {
  const fitting = alternativesOf(schema).filter((alternative) => fits(alternative, value));
  const depth = walk.path.length;
  let likeliest: JobError | undefined;
  for (const candidate of narrowByType(fitting, value, walk.path)) {
    try {
      return conformValue(candidate, value, walk);
    } catch (error) {
      if (!(error instanceof JobError) || error.code !== 'invalid-job') throw error;
      walk.path.length = depth;
      // The alternative that got furthest into the value is the one that its author meant.
      if (!likeliest || error.pointer!.split('/').length > likeliest.pointer!.split('/').length) likeliest = error;
    }
  }
  throw likeliest ?? mismatch(schema, value, walk.path);
}

function conformValue(schema: SchemaNode, written: unknown, walk: Walk): unknown {
  const value = typeof written === 'string' ? respell(schema, written) : written;
  if (schema.anyOf) return conformUnion(schema, value, walk);
  if (!fits(schema, value)) throw mismatch(schema, value, walk.path);
  if (Array.isArray(value)) return conformList(schema, value, walk);
  return isRecord(value) ? conformRecord(schema, value, walk) : value;
}

/** A copy of `value` with its defaults filled in. Throws a `JobError` for the first fault; `path` is its place. */
export function conform(
  schema: object,
  value: unknown,
  limits: Limits,
  path: Path = [],
  cache?: ConformCache,
): unknown {
  return conformValue(schema, value, { path: [...path], limits, cache });
}
