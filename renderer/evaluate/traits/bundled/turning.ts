// What spin and orbit share: an angle that grows at a rate.
import type { SchemaNode } from '../../../document/schema-node.js';
import type { Vec3 } from '../../../math/vector.js';
import type { TraitContext, TraitDefinition } from '../trait-types.js';
import { vectorProp, zeroDirection } from './props.js';

export interface TurningProps {
  degreesPerSecond: number;
  axis: Vec3;
}

export const TURNING_PROPS: Record<keyof TurningProps, SchemaNode> = {
  degreesPerSecond: { type: 'number', default: 90, description: 'Anticlockwise, seen from the tip of the axis.' },
  axis: vectorProp('What it turns about.', [0, 1, 0]),
};

export const TURNING: Pick<TraitDefinition<TurningProps>, 'check' | 'span' | 'simulates'> = {
  check: ({ axis }) => zeroDirection({ axis }),
  span: ({ degreesPerSecond }) => 360 / Math.abs(degreesPerSecond || 60),
  simulates: (_, propsVary) => propsVary,
};

/** Degrees turned so far: exact for a steady rate, and summed by trapezoids for one that is animated. */
export class TurnedAngle {
  private summed = 0;
  private lastRate: number;

  constructor(private readonly context: TraitContext<TurningProps>) {
    this.lastRate = context.props.degreesPerSecond;
  }

  advance(seconds: number): void {
    this.summed = this.after(seconds);
    this.lastRate = this.context.props.degreesPerSecond;
  }

  at({ time, sinceUpdate }: { time: number; sinceUpdate: number }): number {
    return this.context.propsVary ? this.after(sinceUpdate) : this.lastRate * time;
  }

  private after(seconds: number): number {
    return this.summed + ((this.lastRate + this.context.props.degreesPerSecond) / 2) * seconds;
  }
}
