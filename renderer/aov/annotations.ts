// What a picture shows of each object. One sweep over the instance ids gives every box and area.
import { isResampled, pinholesOf, type Pinhole } from '../lens/pinholes.js';
import { projectionOf } from '../lens/projection.js';
import { boxCenter, boxCorners, boxSize } from '../math/box.js';
import { column, matrixRows, transformPoint } from '../math/matrix.js';
import { length } from '../math/vector.js';
import type { Annotation } from '../render-types.js';
import type { Camera } from '../scene/camera.js';
import { cameraView, type Size } from '../view/view.js';
import type { Instance, InstanceIds } from './instance-ids.js';
import { PixelSet } from './pixel-set.js';
import type { PixelCenters } from './pixel-centers.js';
import { renderCenters, type DrawContext } from './render-centers.js';
import { traceSilhouettes } from './silhouettes.js';

/** One object that shows in a picture. */
export interface Sighting extends Instance {
  id: number;
  visible: PixelSet;
  visibleFraction: number;
  /** Only for `wholeMasks`: where it would show if it were alone, in the picture and around it. */
  whole?: PixelSet;
}

interface SightingRequest {
  camera: Camera;
  centers: PixelCenters;
  ids: InstanceIds;
  /** The id at each pixel. */
  pixels: Uint32Array;
  /** Keeps each object's whole silhouette, at every pixel, whatever that costs. */
  wholeMasks: boolean;
}

/** The samples that the silhouettes of one view may take: so many pictures' worth, or at least so many. */
const BUDGET_PICTURES = 4;
const LEAST_BUDGET = 2 ** 21;

function findVisible({ centers, ids, pixels }: SightingRequest): Map<number, Sighting> {
  const { width, height, nodes, elements } = centers;
  const found = new Map<number, Sighting>();
  for (let y = 0; y < height; y++) {
    for (let x = 0, end = 0; x < width; x = end) {
      const first = y * width + x;
      const id = pixels[first];
      while (end < width && pixels[y * width + end] === id) end++;
      if (id === 0) continue;
      if (!found.has(id)) {
        const instance = ids.instanceOf(nodes[first] - 1, elements[first] ?? 0);
        found.set(id, { ...instance, id, visible: new PixelSet(), visibleFraction: 1 });
      }
      found.get(id)!.visible.addRun(x, y, end - x);
    }
  }
  return found;
}

/** Gives a function that finds the picture's pixel for a pinhole's, and returns whether the picture has it. */
function pictureLocator(
  camera: Camera,
  picture: Size,
  pinhole: Pinhole,
): (x: number, y: number, out: Float64Array) => boolean {
  const [{ unproject }, { project }] = [projectionOf(pinhole.camera), projectionOf(camera)];
  if (camera.projection === 'equirectangular') return () => true;
  return (x, y, out) =>
    unproject(x + 0.5, y + 0.5, 1, out) &&
    project(out[0], out[1], out[2], out) &&
    Math.min(out[0], out[1]) >= 0 &&
    out[0] < picture.width &&
    out[1] < picture.height;
}

/** A cube face's own quarter turn, or three times the picture each way. */
function canvasOf(
  camera: Camera,
  { camera: { fx, cx }, size: { width, height } }: Pinhole,
): [number, number, number, number] {
  const [start, end] = [Math.round(cx - fx), Math.round(cx + fx)];
  return camera.projection === 'equirectangular' ? [start, start, end, end] : [-width, -height, 2 * width, 2 * height];
}

/** The objects that show, in order of their ids. */
export async function findSightings(context: DrawContext, request: SightingRequest): Promise<Sighting[]> {
  const { camera, centers, ids, wholeMasks } = request;
  const sightings = findVisible(request);
  const resampled = isResampled(camera);
  // In pixels of the pinhole views.
  const counts = new Map(Array.from(sightings.keys(), (id) => [id, { seen: 0, hidden: 0 }]));
  const at = new Float64Array(3);

  for (const pinhole of pinholesOf(camera, centers)) {
    const { width, height } = pinhole.size;
    const buffers = ids.needsElements ? (['elements'] as const) : [];
    const shown = resampled ? ids.ofPixels(await renderCenters(context, { ...pinhole, buffers })) : request.pixels;
    const locate = resampled ? pictureLocator(camera, centers, pinhole) : undefined;
    await traceSilhouettes(context, {
      view: cameraView(pinhole.camera, pinhole.size, context.surfaces.bounds),
      canvas: canvasOf(camera, pinhole),
      ids,
      wanted: sightings.keys(),
      budget: wholeMasks ? Infinity : Math.max(BUDGET_PICTURES * width * height, LEAST_BUDGET),
      visitor({ id, stride }) {
        const count = counts.get(id)!;
        const whole = wholeMasks ? (sightings.get(id)!.whole ??= new PixelSet()) : undefined;
        return (x, y) => {
          const isInView = x >= 0 && y >= 0 && x < width && y < height;
          const other = isInView && (locate?.(x, y, at) ?? true) ? shown[y * width + x] : -1;
          if (other === id) count.seen += stride * stride;
          // Where the picture shows nothing, the two drawings have only rounded an edge differently.
          else if (other !== 0) count.hidden += stride * stride;
          if (!resampled && other !== 0) whole?.addRun(x, y, 1);
          else if (resampled && isInView) whole?.addRun(Math.floor(at[0]), Math.floor(at[1]), 1);
        };
      },
    });
  }
  for (const [id, { seen, hidden }] of counts) {
    const sighting = sightings.get(id)!;
    const visible = resampled ? Math.max(seen, 1) : sighting.visible.count;
    sighting.visibleFraction = visible / (visible + hidden);
  }
  return [...sightings.values()].sort((a, b) => a.id - b.id);
}

export function annotationOf(sighting: Sighting, ids: InstanceIds): Annotation {
  const { id, name, visible, visibleFraction, worldFromObject, bounds } = sighting;
  return {
    id,
    name,
    label: ids.prototypes[sighting.prototype].object.label,
    bbox: visible.bbox,
    area: visible.count,
    visibleFraction,
    worldFromObject: matrixRows(worldFromObject),
    box3d: {
      center: transformPoint(worldFromObject, boxCenter(bounds)),
      size: boxSize(bounds).map((side, axis) => side * length(column(worldFromObject, axis))),
      corners: boxCorners(bounds).map((corner) => transformPoint(worldFromObject, corner)),
    },
  };
}
