// Loads jobs as far as the scene, with no GPU.
import { jobMoments, momentAt } from '#renderer/evaluate/animation/moments.js';
import { parseJob } from '#renderer/validate/parse-job.js';
import { loadEvaluator } from '#renderer/evaluate/load-evaluator.js';
import { loadContext } from './gltf.js';

/** An evaluator that is showing its job's first picture. `at(time, layer)` shows another and returns the scene. */
export async function loadScene(document, files = {}, options = {}) {
  const job = await parseJob(document, options);
  const context = loadContext(files);
  const evaluator = await loadEvaluator(job, context, options);
  const shown = {
    job,
    evaluator,
    scene: evaluator.scene,
    warnings: context.warnings,
    cameras: evaluator.show(jobMoments(job)[0], 0),
    at(time, layer = 0) {
      shown.cameras = evaluator.show(momentAt(job, time), layer);
      return evaluator.scene;
    },
  };
  return shown;
}

export const meshNamed = (scene, name) => scene.meshes.nodes.find((node) => node.name === name);

/** Column 3 is the position of a mesh's first instance, and the others are its axes. */
export const columnOf = ({ transforms }, index) => [0, 1, 2].map((row) => transforms[row * 4 + index]);

/** Of a matrix such as `worldFromLight`. */
export const frameColumn = (matrix, index) => [...matrix.slice(index * 4, index * 4 + 3)];

/** Every vertex of every instance of a mesh, in scene space. */
export function verticesOf({ geometry: { positions }, transforms }) {
  const vertices = [];
  for (let first = 0; first < transforms.length; first += 12) {
    for (let i = 0; i < positions.length; i += 3) {
      const row = (at) => [0, 1, 2].reduce((sum, k) => sum + transforms[at + k] * positions[i + k], transforms[at + 3]);
      vertices.push([row(first), row(first + 4), row(first + 8)]);
    }
  }
  return vertices;
}

/** Asserts that a number, or each of a list, is within `tolerance` of what is expected. */
export function near(t, actual, expected, message, tolerance = 1e-5) {
  const [found, wanted] = [actual, expected].map((value) => (typeof value === 'number' ? [value] : [...value].flat()));
  const close = found.length === wanted.length && found.every((value, i) => Math.abs(value - wanted[i]) <= tolerance);
  t.ok(close, message, { found, wanted });
}

/** Asserts that `parseJob` or, with `files`, `loadEvaluator` refuses a job at `pointer`. */
export const refuses = (t, document, pointer, message, files) =>
  t.rejects(files ? loadScene(document, files) : parseJob(document), { name: 'JobError', pointer, message }, pointer);
