import type { MeshNode } from '../scene/nodes.js';

/** One sample's view of part of a row, as pairs: a node, and the column at which its run ends. */
interface Piece {
  sample: number;
  left: number;
  runs: Uint32Array;
}

/**
 * Which node each of a pixel's samples hit: its index in `nodes` plus one, or 0 for none. Rows are kept as runs, so the memory
 * follows the length of the edges in the picture and not its area.
 */
export class CoverageSamples {
  /** With motion blur, the scene's nodes at each of the samples' times. */
  nodes: readonly MeshNode[] = [];
  private current?: { nodes: readonly MeshNode[]; first: number };
  private readonly pieces: Piece[][];
  private readonly scratch: Uint32Array;
  private readonly decoded: Uint32Array[];

  constructor(
    readonly width: number,
    readonly height: number,
    readonly count: number,
  ) {
    this.pieces = Array.from({ length: height }, () => []);
    this.scratch = new Uint32Array(2 * width);
    this.decoded = Array.from({ length: count }, () => new Uint32Array(width));
  }

  /** Gives the nodes that the next rows refer to. */
  beginSample(nodes: readonly MeshNode[]): void {
    if (nodes === this.current?.nodes) return;
    this.current = { nodes, first: this.nodes.length };
    this.nodes = this.nodes.concat(nodes);
  }

  add(sample: number, left: number, y: number, nodes: Uint32Array): void {
    const { scratch } = this;
    let length = 0;
    for (let x = 1; x <= nodes.length; x++) {
      if (x < nodes.length && nodes[x] === nodes[x - 1]) continue;
      scratch[length++] = nodes[x - 1] && nodes[x - 1] + this.current!.first;
      scratch[length++] = left + x;
    }
    this.pieces[y].push({ sample, left, runs: scratch.slice(0, length) });
  }

  /** The row as each sample saw it. Valid until the next call. */
  row(y: number): readonly Uint32Array[] {
    for (const { sample, left, runs } of this.pieces[y]) {
      const nodes = this.decoded[sample];
      for (let i = 0, x = left; i < runs.length; x = runs[i + 1], i += 2) nodes.fill(runs[i], x, runs[i + 1]);
    }
    return this.decoded;
  }
}
