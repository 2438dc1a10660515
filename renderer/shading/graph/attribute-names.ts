import { didYouMean } from '../../document/suggest.js';
import { quote } from '../../expressions/fault.js';
import type { Warn } from '../../problems.js';

/** Names are the user's, so "constructor" is one like any other. */
export const attributeIn = <T>(table: Record<string, T> | undefined, name: string): T | undefined =>
  table && Object.hasOwn(table, name) ? table[name] : undefined;

const withoutGltfSpelling = (name: string): string => name.replace(/^_/, '').toLowerCase();

/** glTF spells a custom attribute `_TEMPERATURE`, which `temperature` finds too. */
export function columnIn<T>(table: Record<string, T> | undefined, name: string): T | undefined {
  const spelt = (key: string): boolean => key.startsWith('_') && withoutGltfSpelling(key) === withoutGltfSpelling(name);
  return attributeIn(table, name) ?? Object.entries(table ?? {}).find(([key]) => spelt(key))?.[1];
}

/** A missing attribute reads zero by design. But if nothing has it and something has nearly that name, it is a slip. */
export function warnIfMisspelt(
  warn: Warn,
  pointer: string,
  [group, name]: readonly string[],
  tables: (Record<string, unknown> | undefined)[],
): void {
  const find = group === 'geometry' || group === 'instancer' ? columnIn : attributeIn;
  if (tables.some((table) => find(table, name) !== undefined)) return;
  const hint = didYouMean(name, new Set(tables.flatMap((table) => Object.keys(table ?? {}))));
  if (hint)
    warn('unknown-attribute', `${pointer} reads ${quote(`${group}.${name}`)}, which is not set and so is zero.${hint}`);
}
