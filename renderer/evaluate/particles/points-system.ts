import { compose } from '../../math/transform.js';
import type { Warn } from '../../problems.js';
import type { ParticleNode } from '../../scene/nodes.js';
import { inlineColumns, type InlinePoints } from './inline-points.js';
import { particleState } from './instance-transforms.js';
import { livingPoints, placePoints } from './living-points.js';
import type { PointColumns } from './particle-columns.js';
import type { ParticleQuery, ParticleState, ParticleSystem } from './particle-types.js';

/** Particles that a job or a file lists. They describe a single moment, so time does not move them. */
export class PointsSystem implements ParticleSystem {
  readonly animated = false;
  private living?: { points: unknown; node: ParticleNode };
  private last?: { key: string; state: ParticleState };

  /** @param fromFile Absent if the points are in the job, where a curve may change them. */
  constructor(
    readonly name: string,
    private readonly warn: Warn,
    private readonly fromFile?: PointColumns,
  ) {}

  get countInFile(): number | undefined {
    return this.fromFile?.count;
  }

  at({ settings: { points, position, rotation, size } }: ParticleQuery): ParticleState {
    if (!this.living || this.living.points !== points) {
      const columns = this.fromFile ?? inlineColumns(points as InlinePoints);
      this.living = { points, node: livingPoints(columns, this.name, this.warn) };
      this.last = undefined;
    }
    const key = JSON.stringify([position, rotation, size]);
    if (this.last?.key !== key) {
      const { node } = this.living;
      const placed =
        position || rotation ? placePoints(node, compose(position ?? [0, 0, 0], rotation ?? [0, 0, 0])) : node;
      this.last = { key, state: particleState(placed, size) };
    }
    return this.last.state;
  }
}
