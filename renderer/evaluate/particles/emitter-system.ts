import { compose } from '../../math/transform.js';
import { EmissionSchedule } from './emission-schedule.js';
import { emit } from './emit.js';
import { EmitterPath } from './emitter-path.js';
import { EmitterSurface } from './emitter-surface.js';
import { particleState } from './instance-transforms.js';
import type { EmitterSource, ParticleQuery, ParticleState, ParticleSystem } from './particle-types.js';

/** The size of an emitted shape in metres. Its own size of one metre would be far too large for a particle. */
const DEFAULT_SHAPE_SIZE = 0.05;

export class EmitterSystem implements ParticleSystem {
  readonly animated = true;
  private readonly surfaces = new WeakMap<EmitterSource, EmitterSurface | undefined>();
  private path?: EmitterPath;
  private last?: { key: string; source?: EmitterSource; state: ParticleState };

  constructor(readonly name: string) {}

  at({ settings: { emitter: settings, size, model }, time, source }: ParticleQuery): ParticleState {
    const key = JSON.stringify([settings, size, time]);
    if (this.last?.key === key && this.last.source === source) return this.last.state;
    this.last = undefined;

    const schedule = new EmissionSchedule(settings!);
    const from = source ?? {
      moves: false,
      worldFromEmitter: () => compose(settings!.position ?? [0, 0, 0], [0, 0, 0]),
    };
    if (this.path?.source !== from || this.path.longestLife !== schedule.longestLife) {
      this.path = new EmitterPath(from, schedule.longestLife);
    }
    const defaultSize = size === undefined && model === undefined ? DEFAULT_SHAPE_SIZE : 1;
    const emitter = { name: this.name, settings: settings!, schedule, path: this.path, defaultSize };
    const node = emit(
      { ...emitter, surface: this.surfaceOf(from) },
      typeof time === 'number' ? time : schedule.fullFlowTime + (time?.afterFullFlow ?? 0),
    );
    this.last = { key, source, state: particleState(node, size) };
    return this.last.state;
  }

  private surfaceOf(source: EmitterSource): EmitterSurface | undefined {
    if (source.surface && !this.surfaces.has(source)) {
      const surface = new EmitterSurface(source.surface, source.worldFromEmitter(0));
      this.surfaces.set(source, surface.isEmpty ? undefined : surface);
    }
    return this.surfaces.get(source);
  }
}
