import type { Path } from '../../document/schema-node.js';
import { isSame } from '../../math/same.js';

type Container = Record<string | number, unknown>;

const isContainer = (value: unknown): value is Container => typeof value === 'object' && value !== null;
const childOf = (parent: unknown, key: string | number): unknown =>
  isContainer(parent) && Object.hasOwn(parent, key) ? parent[key] : undefined;

export const valueAt = (root: unknown, keys: Path): unknown => keys.reduce(childOf, root);

/** Edits an immutable tree by copying only the containers on the way to each change. */
export class Draft<T extends object> {
  /** Each copy, with the keys that were written in it. */
  private readonly copies = new Map<object, Set<string | number>>();

  /** @param tree Always current, but changed in place until the next `commit`. */
  constructor(public tree: T) {}

  get(keys: Path): unknown {
    return valueAt(this.tree, keys);
  }

  /** Makes any container that is missing on the way. */
  set(keys: Path, value: unknown): void {
    let parent = this.own(this.tree);
    this.tree = parent as T;
    for (const [depth, key] of keys.entries()) {
      this.copies.get(parent)!.add(key);
      if (depth === keys.length - 1) parent[key] = value;
      else parent = parent[key] = this.own(childOf(parent, key));
    }
  }

  /**
   * Ends the edits. Any part that equals the same part of `previous` is replaced by it, so that identity shows what
   * changed.
   */
  commit(previous?: T): T {
    this.tree = this.shared(this.tree, previous) as T;
    this.copies.clear();
    return this.tree;
  }

  private own(value: unknown): Container {
    if (isContainer(value) && this.copies.has(value)) return value;
    const copy = (Array.isArray(value) ? value.slice() : isContainer(value) ? { ...value } : {}) as Container;
    this.copies.set(copy, new Set());
    return copy;
  }

  private shared(value: unknown, previous: unknown): unknown {
    const written = isContainer(value) && this.copies.get(value);
    // A written value is at most a record of vectors, so a shallow comparison is enough.
    if (!written) return isSame(value, previous, 2) ? previous : value;
    for (const key of written) value[key] = this.shared(value[key], childOf(previous, key));
    return isSame(value, previous, 1) ? previous : value;
  }
}
