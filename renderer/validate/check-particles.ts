import type { Limits } from '../document/limits.js';
import { pointerTo, type Path } from '../document/schema-node.js';
import type { Job } from '../document/schema/job.js';
import { didYouMean } from '../document/suggest.js';
import type { InlinePoints } from '../evaluate/particles/inline-points.js';
import { declaredCount, particleTally } from '../evaluate/particles/particle-count.js';
import type { EmitterSettings, ParticleSettings } from '../evaluate/particles/particle-types.js';
import { particleSystemName } from '../evaluate/particles/particle-types.js';
import { JobError } from '../problems.js';

const invalid = (message: string, path: Path): JobError => new JobError('invalid-job', message, pointerTo(path));
const widthOf = (entry: number | number[]): number => (typeof entry === 'number' ? 1 : entry.length);

function checkPoints({ location, attributes = {}, ...fields }: InlinePoints, path: Path): void {
  const count = location.length;
  const checkLength = (name: string, { length }: unknown[], parent: Path): void => {
    if (length === count || length === 1) return;
    const message = `"${name}" has ${length} entries, but "location" has ${count}. Give one for each particle, or one for all.`;
    throw invalid(message, [...parent, name]);
  };
  for (const [name, column] of Object.entries(fields)) checkLength(name, column, path);
  for (const [name, column] of Object.entries(attributes)) {
    checkLength(name, column, [...path, 'attributes']);
    const odd = column.findIndex((entry) => widthOf(entry) !== widthOf(column[0]));
    if (odd < 0) continue;
    const message = `Entry ${odd} of "${name}" has ${widthOf(column[odd])} numbers, but the first has ${widthOf(column[0])}.`;
    throw invalid(message, [...path, 'attributes', name, odd]);
  }
}

function checkEmitter(emitter: EmitterSettings, path: Path): void {
  if (emitter.object !== undefined && emitter.position) {
    throw invalid('An emitter takes "object" or "position", not both.', [...path, 'position']);
  }
  if (emitter.direction?.every((value) => value === 0)) {
    throw invalid('"direction" cannot be zero. For every direction, set "spread" to 360.', [...path, 'direction']);
  }
  if (emitter.rate !== undefined && emitter.duration === 0) {
    throw invalid('A burst ("duration": 0) takes a "count", not a "rate".', [...path, 'rate']);
  }
}

function checkSystem(system: ParticleSettings, path: Path): void {
  const { points, emitter } = system;
  if ((points === undefined) === (emitter === undefined)) {
    throw invalid('A particle system takes either "points" or "emitter".', path);
  }
  if (system.shape !== undefined && system.model !== undefined) {
    throw invalid('A particle system takes "shape" or "model", not both.', [...path, 'model']);
  }
  if (typeof points === 'object') checkPoints(points, [...path, 'points']);
  if (!emitter) return;
  const placement = (['position', 'rotation'] as const).find((field) => system[field]);
  if (placement) {
    const message = `"${placement}" places "points". An emitter has its own "position", "direction" and "object".`;
    throw invalid(message, [...path, placement]);
  }
  checkEmitter(emitter, [...path, 'emitter']);
}

/** Checks the rules for particle systems and their textures that the schema cannot express. It opens no file. */
export function checkParticles(job: Job, limits: Limits): void {
  const names = job.particles.map(particleSystemName);
  const tally = particleTally(limits);
  for (const [index, system] of job.particles.entries()) {
    checkSystem(system, ['particles', index]);
    tally.count(index, declaredCount(system), `/particles/${index}/${system.emitter ? 'emitter' : 'points/location'}`);
  }
  for (const [name, texture] of Object.entries(job.textures ?? {})) {
    if (texture.type !== 'pointDensity') continue;
    const { particles } = texture;
    const path = ['textures', name, 'particles'];
    if (!names.includes(particles)) {
      throw invalid(`There is no particle system named "${particles}".${didYouMean(particles, names)}`, path);
    }
    if (names.indexOf(particles) !== names.lastIndexOf(particles)) {
      throw invalid(`More than one particle system is named "${particles}".`, path);
    }
  }
}
