// How much of each object is hidden or out of the picture. As in BOP, each is drawn alone on a canvas three times as
// wide and high as the picture. Only its own rectangle is drawn, many rectangles share one atlas, and the largest are
// sampled at every few pixels, so that the cost stays within a few pictures for any number of objects.
import { INSTANCE, type InstanceTable } from '../gpu-scene/instance-table.js';
import type { Rect } from '../gpu/fullscreen.js';
import { setViewport } from '../gpu/fullscreen.js';
import { readTexture } from '../gpu/read-texture.js';
import { boxCorners } from '../math/box.js';
import { clamp } from '../math/vector.js';
import { toViewSpace, type View } from '../view/view.js';
import { beginDataPass } from './draw-tile.js';
import type { InstanceIds } from './instance-ids.js';
import { centersTechnique, type DrawContext } from './render-centers.js';

/** Left, top, right and bottom, in pixels of the view. */
type Span = [number, number, number, number];

/** Part of one object's rectangle. Its samples are the centres of every `stride`th pixel from (`left`, `top`) on. */
export interface Patch {
  id: number;
  instances: Uint32Array;
  left: number;
  top: number;
  stride: number;
  /** Its place in the atlas. */
  rect: Rect;
}

const ATLAS_SIDE = 2048;
const ATLAS_STEP = 256;
/** Lines and points reach this many pixels beyond their vertices. */
const MARGIN = 3;

/** The table's instances of each of these ids. */
function instancesById(table: InstanceTable, ids: InstanceIds, wanted: Iterable<number>): Map<number, number[]> {
  const found = new Map<number, number[]>(Array.from(wanted, (id) => [id, []]));
  const words = new Uint32Array(table.packed);
  for (let instance = 0, at = 0; instance < table.count; instance++, at += INSTANCE.bytes / 4) {
    found.get(ids.idOf(words[at + INSTANCE.offsets.node], words[at + INSTANCE.offsets.element]))?.push(instance);
  }
  return found;
}

function spanOf(view: View, table: InstanceTable, instances: number[], canvas: Span): Span {
  const corners = boxCorners(table.boundsOf(instances)).map((corner) => toViewSpace(view, corner));
  if (view.perspective && corners.some(([, , z]) => z <= 0)) return canvas;
  const xs = corners.map(([x, , z]) => view.cx + (view.fx * x) / (view.perspective ? z : 1));
  const ys = corners.map(([, y, z]) => view.cy + (view.fy * y) / (view.perspective ? z : 1));
  const span = [Math.min(...xs) - MARGIN, Math.min(...ys) - MARGIN, Math.max(...xs) + MARGIN, Math.max(...ys) + MARGIN];
  return span.map((value, side) => clamp(Math.round(value), canvas[side % 2], canvas[2 + (side % 2)])) as Span;
}

/** The most samples that one rectangle may take, if all together may take `budget`. Small ones keep all of theirs. */
function fairShare(areas: number[], budget: number): number {
  let left = budget;
  for (const [done, area] of areas.toSorted((a, b) => a - b).entries()) {
    if (area * (areas.length - done) > left) return Math.max(left / (areas.length - done), 1);
    left -= area;
  }
  return Infinity;
}

function patchesOf(id: number, instances: Uint32Array, [left, top, right, bottom]: Span, stride: number): Patch[] {
  const patches: Patch[] = [];
  for (let y = top + (stride >> 1); y < bottom; y += ATLAS_SIDE * stride) {
    for (let x = left + (stride >> 1); x < right; x += ATLAS_SIDE * stride) {
      const [width, height] = [right - x, bottom - y].map((side) => Math.min(Math.ceil(side / stride), ATLAS_SIDE));
      patches.push({ id, instances, left: x, top: y, stride, rect: { x: 0, y: 0, width, height } });
    }
  }
  return patches;
}

/** Places patches on shelves, the tallest first, and returns those of each filling of the atlas. */
function pack(patches: Patch[]): Patch[][] {
  const pages: Patch[][] = [];
  let [x, y, shelf] = [Infinity, Infinity, 0];
  for (const patch of patches.toSorted((a, b) => b.rect.height - a.rect.height)) {
    const { rect } = patch;
    if (x + rect.width > ATLAS_SIDE) [x, y, shelf] = [0, y + shelf, rect.height];
    if (y + rect.height > ATLAS_SIDE) {
      pages.push([]);
      y = 0;
    }
    Object.assign(rect, { x, y });
    pages.at(-1)!.push(patch);
    x += rect.width;
  }
  return pages;
}

function patchView(view: View, { left, top, stride, rect: { width, height } }: Patch): View {
  const [cx, cy] = [view.cx - left, view.cy - top].map((offset) => (offset - 0.5) / stride + 0.5);
  return { ...view, width, height, fx: view.fx / stride, fy: view.fy / stride, cx, cy };
}

export interface SilhouetteRequest {
  view: View;
  /** The part of the view's plane to look at. It may reach beyond the view. */
  canvas: Span;
  ids: InstanceIds;
  wanted: Iterable<number>;
  /** The samples that all objects may take together. */
  budget: number;
  /** Called for each patch, and returns what to call with each pixel at which its object would show if it were alone. */
  visitor(patch: Patch): (x: number, y: number) => void;
}

export async function traceSilhouettes(context: DrawContext, request: SilhouetteRequest): Promise<void> {
  const { gpu, surfaces } = context;
  const { view } = request;
  const objects = Array.from(instancesById(surfaces.table, request.ids, request.wanted), ([id, instances]) => {
    const span = spanOf(view, surfaces.table, instances, request.canvas);
    return { id, instances: Uint32Array.from(instances), span, area: (span[2] - span[0]) * (span[3] - span[1]) };
  });
  const share = fairShare(
    objects.map(({ area }) => area),
    request.budget,
  );
  const patches = objects.flatMap(({ id, instances, span, area }) =>
    patchesOf(id, instances, span, Math.max(Math.ceil(Math.sqrt(area / share)), 1)),
  );

  for (const page of pack(patches)) {
    context.checkStop();
    const extent = (end: (rect: Rect) => number): number =>
      Math.ceil(page.reduce((most, { rect }) => Math.max(most, end(rect)), 0) / ATLAS_STEP) * ATLAS_STEP;
    const size = { width: extent(({ x, width }) => x + width), height: extent(({ y, height }) => y + height) };
    const { pass, textures } = beginDataPass(gpu, size, ['r32uint']);
    const draw = surfaces.meshPass(pass, {
      technique: centersTechnique(['nodes']),
      needs: 'normals',
      targets: [{ format: 'r32uint' }],
    });
    for (const patch of page) {
      setViewport(pass, patch.rect);
      draw(patchView(view, patch), patch.instances);
    }
    pass.end();
    const hits = new Uint32Array(await readTexture(gpu, textures[0]));
    for (const patch of page) visitHits(patch, hits, size.width, request.visitor(patch));
  }
}

function visitHits(
  { rect, left, top, stride }: Patch,
  hits: Uint32Array,
  width: number,
  visit: (x: number, y: number) => void,
): void {
  for (let row = 0; row < rect.height; row++) {
    for (let column = 0, at = (rect.y + row) * width + rect.x; column < rect.width; column++, at++) {
      if (hits[at] !== 0) visit(left + column * stride, top + row * stride);
    }
  }
}
