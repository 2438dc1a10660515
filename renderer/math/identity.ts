const ids = new WeakMap<object, number>();
let lastId = 0;

/** A number that identifies an object. Scene nodes are immutable, so the same number means that nothing changed. */
export function identityOf(value: object | undefined): number {
  if (!value) return 0;
  if (!ids.has(value)) ids.set(value, ++lastId);
  return ids.get(value)!;
}
