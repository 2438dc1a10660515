// Reads the next job's models and decodes its textures while the device draws the present job, so that a queue of
// jobs keeps every core busy. It only fills caches: a job gives the same bytes whether or not it was decoded ahead.
import type { Job } from '../document/schema/job.js';
import { hasMotion } from '../evaluate/animation/has-motion.js';
import { hasTimeline } from '../evaluate/animation/moments.js';
import { loadEvaluator } from '../evaluate/load-evaluator.js';
import { layeredPieces } from '../gpu-scene/depth-layers.js';
import { InstanceTable } from '../gpu-scene/instance-table.js';
import { wantedTextures } from '../gpu-scene/texture-levels.js';
import type { LoadContext } from '../load-context.js';
import { decodeTextureAhead } from '../textures/load-texture.js';
import { cameraView } from '../view/view.js';

/** The most texels that wait for their job. */
const MOST_TEXELS = 2 ** 24;

/** Whatever is wrong with the job is reported when its turn comes, so this never rejects. */
export async function decodeAhead(job: Job, context: LoadContext): Promise<void> {
  // Traits run the operator's code, and particles take long. A job that has either gains little from this anyway.
  if (hasMotion(job) || hasTimeline(job) || job.particles.length > 0) return;
  try {
    const evaluator = await loadEvaluator(job, context);
    try {
      const cameras = evaluator.show({ time: 0, frame: 0 }, 0);
      const { nodes } = evaluator.scene.meshes;
      const table = new InstanceTable(nodes, await layeredPieces(nodes, context.cache));
      const views = cameras.map((camera) => cameraView(camera, job, table.bounds));
      let texels = 0;
      const fitting = [...wantedTextures(table, views, job.quality).values()].filter(
        ({ image, options }) => (texels += (image.width * image.height) / 4 ** options.level) <= MOST_TEXELS,
      );
      await Promise.allSettled(fitting.map(({ image, options }) => decodeTextureAhead(context, image, options)));
    } finally {
      evaluator.close();
    }
  } catch {
    return;
  }
}
