// Which views share an irradiance cache. A cell can reach under a thin wall, so cameras in different rooms must not.
import { distance } from '../math/vector.js';
import type { View } from '../view/view.js';
import { kernel } from './kernels.js';
import { DIFFUSE_SPREAD, type Wavefront } from './wavefront.js';

const SIGHT_LINES = kernel(['sight-lines']);
/** So many cameras are tested against each other, and the rest go with the nearest of them. */
const MOST_TESTED = 256;

export function nearestView(views: View[], { origin }: View): number {
  const distances = views.map((view) => distance(view.origin, origin));
  return distances.indexOf(distances.reduce((least, each) => Math.min(least, each)));
}

/** For each view, the index of its group: the cameras that see each other, directly or by way of others. */
export async function groupViews(wavefront: Wavefront, views: View[]): Promise<number[]> {
  const { gpu } = wavefront;
  const tested = views.filter((_, index) => index % Math.ceil(views.length / MOST_TESTED) === 0);
  const count = tested.length ** 2;
  const blocked = wavefront.buffer('sight lines', count * 4);
  const run = (depth: number): void => {
    const origins = gpu.transient(
      Float32Array.from(tested.flatMap(({ origin }) => [...origin, 0])),
      GPUBufferUsage.STORAGE,
    );
    wavefront.run(SIGHT_LINES({ origins, blocked }), { count, depth, size: [tested.length, 1] });
  };
  run(0);
  await wavefront.trace(count, DIFFUSE_SPREAD);
  run(1);

  let groups = tested.map((_, index) => index);
  (await wavefront.read(blocked, new Uint32Array(count))).forEach((isBlocked, pair) => {
    const [a, b] = [groups[pair % tested.length], groups[Math.floor(pair / tested.length)]];
    if (!isBlocked && a !== b) groups = groups.map((group) => (group === b ? a : group));
  });
  return views.map((view) => groups[nearestView(tested, view)]);
}
