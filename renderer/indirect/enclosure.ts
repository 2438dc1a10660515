import { combineFeatures } from '../gpu/feature.js';
import { viewFeature, type View } from '../view/view.js';
import { kernel } from './kernels.js';
import { DIFFUSE_SPREAD, type Wavefront } from './wavefront.js';

const ENCLOSURE = kernel(['enclosure']);
const DIRECTIONS = 512;
/** Of the directions that go up, and of all. A room with one wall left out is still enclosed, and a yard is not. */
const LEAST_COVERED = 0.62;

export async function isEnclosed(wavefront: Wavefront, view: View): Promise<boolean> {
  const run = (depth: number): void => {
    const feature = combineFeatures(ENCLOSURE({ counters: wavefront.counters() }), viewFeature(wavefront.gpu, view));
    wavefront.run(feature, { count: DIRECTIONS, depth });
  };
  run(0);
  await wavefront.trace(DIRECTIONS, DIFFUSE_SPREAD);
  run(1);
  const [all, upward] = await wavefront.counted();
  return Math.min(all, 2 * upward) >= LEAST_COVERED * DIRECTIONS;
}
