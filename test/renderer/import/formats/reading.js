import sharp from 'sharp';
import { loadModel } from '#renderer/import/load-model.js';
import { inspectModel } from '#renderer/inspect/inspect-model.js';
import { parseJob } from '#renderer/validate/parse-job.js';
import { loadContext } from '../../../support/gltf.js';
import { render } from '../../../support/render.js';

// In each of these, the first of `files` is the model.
const modelOf = (files) => Object.keys(files)[0];

export const read = (files, options) => loadModel(modelOf(files), loadContext(files, options), '/model');

export const inspect = async (files, fields) =>
  inspectModel(await parseJob({ model: modelOf(files), ...fields }), loadContext(files));

/** The least and the greatest corner, in millimetres. */
export const millimetres = ({ min, max }) => [...min, ...max].map((value) => Math.round(value * 1000) || 0);

/** A fixed view of the place where the card stands, 16 pixels to a metre, with the albedo pass decoded. */
export async function albedo(files, fields) {
  const camera = { position: [0, 2, 5], target: [0, 2, 0], height: 4 };
  const job = { model: modelOf(files), width: 32, height: 64, camera, quality: 'draft', passes: ['albedo'], ...fields };
  const { outputs, warnings } = await render(job, files);
  const { data } = await sharp(outputs[1].bytes).ensureAlpha().raw().toBuffer({ resolveWithObject: true });
  const at = (x, y) => {
    const first = (Math.floor(64 - y * 16) * 32 + Math.floor(16 + x * 16)) * 4;
    return [...data.subarray(first, first + 3)];
  };
  return { at, warnings };
}
