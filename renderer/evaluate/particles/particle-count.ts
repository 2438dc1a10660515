import { Tally, type Limits } from '../../document/limits.js';
import { EmissionSchedule } from './emission-schedule.js';
import type { ParticleSettings } from './particle-types.js';

/** Counts the particles of all of a job's systems, by index of system. */
export const particleTally = (limits: Limits): Tally =>
  new Tally(limits, 'particles', 'Particles alive at once, in all systems together');

/** The most particles that a system can have at once, or 0 if only its file can tell. */
export function declaredCount({ emitter, points }: ParticleSettings): number {
  if (emitter) return new EmissionSchedule(emitter).mostAlive;
  return typeof points === 'object' ? points.location.length : 0;
}
