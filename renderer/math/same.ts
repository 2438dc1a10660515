/**
 * Whether two pieces of plain data are equal. Below `depth` levels of objects and arrays they are compared by identity,
 * so that the comparison never goes through geometry or images.
 */
export function isSame(a: unknown, b: unknown, depth: number): boolean {
  if (a === b) return true;
  if (depth === 0 || typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  if (Array.isArray(a) || ArrayBuffer.isView(a)) {
    const [first, second] = [a as unknown[], b as unknown[]];
    if (first.length !== second.length) return false;
    for (let i = 0; i < first.length; i++) if (!isSame(first[i], second[i], depth - 1)) return false;
    return true;
  }
  const [first, second] = [a as Record<string, unknown>, b as Record<string, unknown>];
  for (const key in first) if (!isSame(first[key], second[key], depth - 1)) return false;
  for (const key in second) if (!(key in first) && second[key] !== undefined) return false;
  return true;
}

/** The previous value if the next one equals it, so that identity tells what has changed. */
export const keepSame = <T>(previous: T | undefined, next: T, depth: number): T =>
  previous !== undefined && isSame(previous, next, depth) ? previous : next;
