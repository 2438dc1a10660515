// Stateless particles. A particle's birth time follows from its index, its random values from a hash of the index and
// the seed, and its flight from a closed form. A moment therefore depends on no other, and costs time in proportion to
// the particles alive.
import { radians } from '../../math/vector.js';
import type { ParticleNode } from '../../scene/nodes.js';
import type { EmissionSchedule } from './emission-schedule.js';
import type { EmitterPath } from './emitter-path.js';
import type { EmitterSurface } from './emitter-surface.js';
import { fly, type Air } from './flight.js';
import { applyToDirection, applyToNormal, applyToPoint, makeUnit } from './in-place.js';
import { orient } from './orientation.js';
import { allocateParticles } from './particle-columns.js';
import type { EmitterSettings } from './particle-types.js';
import { DRAW, drawFrom, particleSeed, random, randomDirection, randomInCone } from './random.js';

export interface Emitter {
  name: string;
  settings: EmitterSettings;
  schedule: EmissionSchedule;
  path: EmitterPath;
  surface?: EmitterSurface;
  /** The size of a particle if the settings give none. */
  defaultSize: number;
}

const carried = new Float64Array(3);
const heading = new Float64Array(3);

/** Writes a particle's position and velocity at birth, in world space. The emitter's path must be set to that time. */
function launch(emitter: Emitter, particle: number, position: Float64Array, velocity: Float64Array): void {
  const { settings, path, surface } = emitter;
  const { direction, radius } = settings;
  if (surface) surface.sample(particle, position, heading);
  else for (let k = 0; k < 3; k++) position[k] = 0;

  if (surface && !direction) applyToNormal(path.frame, heading);
  else {
    for (let k = 0; k < 3; k++) heading[k] = direction ? direction[k] : k & 1;
    applyToDirection(path.frame, heading);
  }
  makeUnit(heading);
  randomInCone(heading, Math.cos(radians(settings.spread / 2)), particle, DRAW.direction, heading);

  for (let k = 0; k < 3; k++) carried[k] = position[k];
  applyToPoint(path.change, carried);
  const speed = drawFrom(settings.speed, particle, DRAW.speed);
  for (let k = 0; k < 3; k++) velocity[k] = heading[k] * speed + carried[k] * settings.inherit;

  applyToPoint(path.frame, position);
  if (radius === 0) return;
  randomDirection(particle, DRAW.scatter, heading);
  const distance = radius * Math.cbrt(random(particle, DRAW.scatter + 2));
  for (let k = 0; k < 3; k++) position[k] += heading[k] * distance;
}

/** The particles that are alive at `time`, oldest first. */
export function emit(emitter: Emitter, time: number): ParticleNode {
  const { settings, schedule, path } = emitter;
  const { seed, gravity, wind, drag, endSize, size = emitter.defaultSize } = settings;
  const air: Air = { gravity: typeof gravity === 'number' ? [0, -gravity, 0] : gravity, wind, drag };

  const { first, count: candidates } = schedule.candidates(time);
  const living = new Uint32Array(candidates);
  let count = 0;
  for (let offset = 0; offset < candidates; offset++) {
    const age = time - schedule.birth(first + offset);
    const lifetime = drawFrom(settings.lifetime, particleSeed(seed, first + offset), DRAW.lifetime);
    if (age >= 0 && age <= lifetime) living[count++] = offset;
  }

  path.seek(time);
  const node = allocateParticles(emitter.name, count, path.frame.slice());
  const [position, velocity, angularVelocity, rotation] = [3, 3, 3, 4].map((width) => new Float64Array(width));
  for (let i = 0; i < count; i++) {
    const index = first + living[i];
    const particle = particleSeed(seed, index);
    const age = time - schedule.birth(index);
    const lifetime = drawFrom(settings.lifetime, particle, DRAW.lifetime);
    path.seek(schedule.birth(index));
    launch(emitter, particle, position, velocity);
    fly(air, age, position, velocity);
    orient(settings, particle, age, velocity, rotation, angularVelocity);

    node.index[i] = index;
    node.age[i] = age;
    node.lifetime[i] = lifetime;
    node.size[i] = drawFrom(size, particle, DRAW.size) * (1 + ((endSize - 1) * age) / lifetime);
    for (let k = 0; k < 3; k++) {
      node.location[i * 3 + k] = position[k];
      node.velocity[i * 3 + k] = velocity[k];
      node.angularVelocity[i * 3 + k] = angularVelocity[k];
    }
    for (let k = 0; k < 4; k++) node.rotation[i * 4 + k] = rotation[k];
  }
  return node;
}
