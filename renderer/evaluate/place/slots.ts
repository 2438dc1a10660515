import type { NodeSet, Owner } from '../../scene/scene.js';

/** The places that one owner has in a set of nodes. */
export class Slots<T> {
  private readonly nodes: (T | undefined)[] = [];

  /** @param first The id of slot 0; the others follow it. */
  constructor(
    private readonly set: NodeSet<T>,
    private readonly owner: Owner,
    private readonly first: number,
    private readonly isSame: (a: T, b: T) => boolean,
  ) {}

  /** Fills or empties a slot. A node equal to the last one in it is not news, even if that was hidden since. */
  put(slot: number, node: T | undefined): void {
    if (node === undefined) return this.set.delete(this.owner, this.first + slot);
    const last = this.nodes[slot];
    if (last === undefined || !this.isSame(last, node)) this.nodes[slot] = node;
    this.set.set(this.owner, this.first + slot, this.nodes[slot]!);
  }
}

/** Ids for one owner. They order nodes by owner and then by slot, whatever was shown before. */
export const firstId = (owner: number): number => owner * 2 ** 26;
