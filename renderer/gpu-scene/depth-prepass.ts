// Drawing the solid surfaces' depth first means that nothing hidden is shaded, at the price of drawing them twice.
import type { Gpu } from '../gpu/gpu.js';
import { isSolid } from '../shading/material-features.js';
import { beginScenePass, type SceneTarget } from '../view/scene-pass.js';
import { viewPlanes, type View } from '../view/view.js';
import type { GpuScene } from './gpu-scene.js';
import { shadingOf, SHAPE_ONLY, type DrawOptions } from './mesh-pass.js';

/** A textured pixel costs about as much to shade as one under this many lamps. */
const LAMPS_LIKE_TEXTURES = 16;
/** With fewer pixels for each triangle, the second drawing costs more than it saves. */
const PIXELS_PER_TRIANGLE = 2;

/** Draws the depth if that is likely to pay, and says whether it did. */
export function drawDepthPrepass(
  gpu: Gpu,
  surfaces: GpuScene,
  view: View,
  target: SceneTarget,
  lightCount: number,
): boolean {
  const { table } = surfaces;
  const select = table.cull(
    viewPlanes(view),
    table.where(({ material }) => isSolid(material)),
  );
  const textured = table.batches.some(({ material }) => material.textures.baseColor || material.textures.normal);
  const corners = select.reduce(
    (sum, instance) => sum + table.batches[table.batchOf[instance]].geometry.indices.length,
    0,
  );
  const costly = textured || lightCount >= LAMPS_LIKE_TEXTURES;
  const { depth, size } = target;
  // Whatever is left out here only costs some shading, and the backs of surfaces are seldom what shows.
  const options: DrawOptions = {
    technique: SHAPE_ONLY,
    needs: 'depth',
    targets: [],
    sampleCount: depth.sampleCount,
    cullMode: 'back',
  };
  if (!costly || (corners / 3) * PIXELS_PER_TRIANGLE > view.width * view.height) {
    // More lamps or a larger picture must not call for a new pipeline.
    for (const batch of new Set(select.map((instance) => table.batchOf[instance]))) {
      shadingOf({ gpu, materials: surfaces.materials }, table.batches[batch], options);
    }
    return false;
  }

  const pass = beginScenePass(gpu, { depth, size }, { depth: true });
  surfaces.draw(pass, view, { ...options, select });
  pass.end();
  return true;
}
