/** A square of an atlas, in texels. Its side is a power of two, and its corner a multiple of that. */
export interface Square {
  x: number;
  y: number;
  side: number;
}

interface Node {
  /** The side of the largest free square inside. */
  room: number;
  /** Absent while the node is wholly free or wholly taken. */
  children?: Node[];
}

/** Hands out squares of a square atlas from a 4-ary tree, each level of which halves the side. */
export class QuadTree {
  private readonly root: Node;

  constructor(readonly side: number) {
    this.root = { room: side };
  }

  /** The first free square in Z order, or undefined if there is none. */
  allocate(side: number): Square | undefined {
    if (side > this.root.room) return undefined;
    const square = { x: 0, y: 0, side };
    let node = this.root;
    for (let half = this.side / 2; node.children; half /= 2) {
      const index = node.children.findIndex(({ room }) => room >= side);
      square.x += (index & 1) * half;
      square.y += (index >> 1) * half;
      node = node.children[index];
    }
    this.reserve(square);
    return square;
  }

  /** Takes this very square. False if any of it is taken or outside. */
  reserve(square: Square): boolean {
    if (Math.max(square.x, square.y) + square.side > this.side) return false;
    return this.mark(this.root, this.side, square, true);
  }

  /** Gives back a square that was handed out. */
  free(square: Square): void {
    if (!this.mark(this.root, this.side, square, false)) throw new Error('That square was not allocated.');
  }

  private mark(node: Node, side: number, square: Square, take: boolean): boolean {
    if (side === square.side) {
      if (node.children || node.room !== (take ? side : 0)) return false;
      node.room = take ? 0 : side;
      return true;
    }
    if (!node.children && (!take || node.room === 0)) return false;
    const half = side / 2;
    const children = (node.children ??= [{ room: half }, { room: half }, { room: half }, { room: half }]);
    const marked = this.mark(children[(square.x & half ? 1 : 0) + (square.y & half ? 2 : 0)], half, square, take);
    const allFree = children.every(({ room }) => room === half);
    node.room = allFree ? side : Math.max(...children.map(({ room }) => room));
    if (allFree) node.children = undefined;
    return marked;
  }
}
