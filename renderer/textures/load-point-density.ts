import { createHash } from 'node:crypto';
import type { Gpu } from '../gpu/gpu.js';
import type { LoadContext } from '../load-context.js';
import { addScaled, scale, type Vec3 } from '../math/vector.js';
import { JobError } from '../problems.js';
import type { ParticleNode } from '../scene/nodes.js';
import type { Scene } from '../scene/scene.js';
import { BRICK_CELLS } from './brick-layout.js';
import type { PointDensitySettings } from './grid-types.js';
import { keepGrid, upload3d, uploadHalfGrid, type PlacedGrid } from './grid-upload.js';
import { buildPointDensity } from './point-density.js';

const hashes = new WeakMap<ParticleNode, string>();

/** Of all that a point density reads from its particles. */
function hashOf(node: ParticleNode): string {
  if (!hashes.has(node)) {
    const hash = createHash('sha256');
    for (const values of [node.worldFromEmitter, node.location, node.age, node.lifetime, node.velocity]) {
      hash.update(values);
    }
    hashes.set(node, hash.digest('hex'));
  }
  return hashes.get(node)!;
}

/** The density of a particle system at the scene's moment. */
export async function loadPointDensity(
  gpu: Gpu,
  { cache, warn }: LoadContext,
  scene: Scene,
  settings: PointDensitySettings,
  pointer: string,
): Promise<PlacedGrid> {
  const { particles, radius, falloff, softness, space, resolution } = settings;
  const node = scene.particles.nodes.find(({ name }) => name === particles);
  if (!node)
    throw new JobError('invalid-job', `There is no particle system named "${particles}".`, `${pointer}/particles`);
  if (!(radius > 0)) {
    throw new JobError('invalid-job', `The radius must be above 0, but is ${radius}.`, `${pointer}/radius`);
  }

  const key = `point density ${hashOf(node)} ${[radius, falloff, softness, space, resolution].join()}`;
  const grid = await keepGrid(gpu, cache, key, () => {
    const { atlas, table, ...lattice } = buildPointDensity(node, settings);
    const bricks = upload3d(gpu, 'r32uint', lattice.size, table);
    return { ...lattice, texels: uploadHalfGrid(gpu, atlas), bricks, scale: atlas.scale };
  });
  if (grid.coarsened) {
    const message = `The point density of "${particles}" is blurred: its particles lie too far apart for the detail asked of it.`;
    warn('coarse-point-density', `${message} Raise its "radius" or lower its "resolution".`);
  }
  const cellSize: Vec3 = [grid.cell, grid.cell, grid.cell];
  // A node is the centre of a texel.
  return { key, grid, cellSize, cells: scale(grid.size, BRICK_CELLS), corner: addScaled(grid.corner, cellSize, -0.5) };
}
