// How far a probe sees in each direction, and so what solid surfaces hide from it. It errs towards "seen".
import { boxOfPoints, type Box } from '../math/box.js';
import { addScaled, dot, type Vec3 } from '../math/vector.js';
import type { View } from '../view/view.js';

/** A wall is seen though rounding puts its box a little behind its own surface. */
const SLACK = 1.001;
/** Stands for the sky, since infinity times zero is no number. */
const FAR_AWAY = 1e30;

/** Where along the axis a cell that spans these tangents first meets a slab beside the axis. */
const entry = (low: number, high: number, from: number, to: number): number =>
  low > 0 ? low / to : high < 0 ? high / from : 0;

export class DepthCube {
  /** Whether it sees out of the scene anywhere. */
  readonly open: boolean;
  /** Bounds all the space that it sees. */
  readonly reach: Box;

  /** @param furthest For each face in turn, `cells` rows of `cells` distances along its axis; infinite for the sky. */
  constructor(
    private readonly faces: View[],
    private readonly cells: number,
    private readonly furthest: Float32Array,
  ) {
    this.open = furthest.includes(Infinity);
    this.reach = this.measureReach();
  }

  /** Whether part of a box may show. Its centre and half size are the six numbers from `at`. */
  shows(boxes: ArrayLike<number>, at = 0): boolean {
    const { origin } = this.faces[0];
    const offset: Vec3 = [boxes[at] - origin[0], boxes[at + 1] - origin[1], boxes[at + 2] - origin[2]];
    const half: Vec3 = [boxes[at + 3], boxes[at + 4], boxes[at + 5]];
    return this.faces.some((_, face) => this.showsOn(face, offset, half));
  }

  private measureReach(): Box {
    const { cells, furthest } = this;
    const ends = this.faces.flatMap((view, face) => {
      const [low, high] = [[0, 0, 0], [0, 0, 0]]; // prettier-ignore
      for (let cell = 0; cell < cells * cells; cell++) {
        const z = Math.min(furthest[face * cells * cells + cell] * SLACK, FAR_AWAY);
        const [x, y] = [cell % cells, Math.floor(cell / cells)];
        low[0] = Math.min(low[0], this.edge(x) * z);
        low[1] = Math.min(low[1], this.edge(y) * z);
        high[0] = Math.max(high[0], this.edge(x + 1) * z);
        high[1] = Math.max(high[1], this.edge(y + 1) * z);
        high[2] = Math.max(high[2], z);
      }
      return [low, high].map(([x, y, z]) =>
        addScaled(addScaled(addScaled(view.origin, view.right, x), view.down, y), view.forward, z),
      );
    });
    return boxOfPoints(ends);
  }

  /** The tangent at which a row or a column of cells starts. */
  private edge(cell: number): number {
    return (2 * cell) / this.cells - 1;
  }

  private showsOn(face: number, offset: Vec3, half: Vec3): boolean {
    const { cells, furthest } = this;
    const { right, down, forward, near } = this.faces[face];
    // A face's axes are the scene's, so a box stays a box.
    const span = (axis: Vec3): number[] => [-1, 1].map((side) => dot(offset, axis) + side * Math.abs(dot(half, axis)));
    const [front, back] = span(forward);
    if (back < near) return false;
    const [[left, rightmost], [top, bottom]] = [span(right), span(down)];
    const nearest = Math.max(front, near, left, -rightmost, top, -bottom);
    if (nearest > back) return false;
    const cellAt = (tangent: number): number =>
      Math.min(Math.max(Math.floor(((tangent + 1) * cells) / 2), 0), cells - 1);
    const covered = (low: number, high: number): number[] => [
      cellAt(Math.min(low / nearest, low / back)),
      cellAt(Math.max(high / nearest, high / back)),
    ];
    const [[firstX, lastX], [firstY, lastY]] = [covered(left, rightmost), covered(top, bottom)];
    for (let y = firstY; y <= lastY; y++) {
      const inRow = Math.max(nearest, entry(top, bottom, this.edge(y), this.edge(y + 1)));
      for (let x = firstX; x <= lastX; x++) {
        const z = Math.max(inRow, entry(left, rightmost, this.edge(x), this.edge(x + 1)));
        if (z <= furthest[(face * cells + y) * cells + x] * SLACK) return true;
      }
    }
    return false;
  }
}
