import { checkLimit } from '../../document/limits.js';
import { openFile } from '../../files/open-file.js';
import type { LoadContext } from '../../load-context.js';
import { EmitterSystem } from './emitter-system.js';
import { PARTICLE_FIELDS, type ParticleField, type PointColumns } from './particle-columns.js';
import { particleSystemName } from './particle-types.js';
import type { ParticleSettings, ParticleSystem } from './particle-types.js';
import { plyColumns } from './ply-points.js';
import { PointsSystem } from './points-system.js';
import { readPly } from './read-ply.js';

function bytesOf(points: PointColumns): number {
  const fields = Object.keys(PARTICLE_FIELDS).map((field) => points[field as ParticleField]);
  const attributes = Object.values(points.attributes).map(({ values }) => values);
  return [points.index, ...fields, ...attributes].reduce((sum, values) => sum + (values?.byteLength ?? 0), 0);
}

async function loadPly(name: string, pointer: string, context: LoadContext): Promise<PointColumns> {
  const file = await openFile(context, name, pointer);
  const read = async (): Promise<{ points: PointColumns; lists: string[] }> => {
    const vertices = readPly(await file.read(), { name, pointer }, context.limits);
    return { points: plyColumns(vertices, { name, pointer }), lists: vertices.lists };
  };
  const { points, lists } = await context.cache.get(`ply ${file.hash}`, read, { bytes: (ply) => bytesOf(ply.points) });
  checkLimit(context.limits, 'particles', points.count, `Vertices in "${name}"`, pointer);
  for (const list of lists) context.warn('ignored-column', `The list "${list}" in "${name}" cannot be an attribute.`);
  return points;
}

/** Prepares `job.particles[index]`, reading its file if it has one. */
export async function loadParticles(
  settings: ParticleSettings,
  index: number,
  context: LoadContext,
): Promise<ParticleSystem> {
  const name = particleSystemName(settings, index);
  const pointer = `/particles/${index}`;
  const { emitter, points } = settings;
  if (emitter) return new EmitterSystem(name);
  const fromFile = typeof points === 'string' ? await loadPly(points, `${pointer}/points`, context) : undefined;
  return new PointsSystem(name, context.warn, fromFile);
}
