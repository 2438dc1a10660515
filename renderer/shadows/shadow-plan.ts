// What planning the shadows takes and gives. Planning needs no GPU.
import type { Job } from '../document/schema/job.js';
import type { ShadowSample, ShadowSource } from '../lights/light-kind.js';
import type { Box } from '../math/box.js';
import { boxFaces, type Polygon } from '../math/polytope.js';
import { pixelsPerMetre, visiblePart } from '../view/frustum.js';
import type { Pose, View } from '../view/view.js';
import type { Casters } from './casters.js';
import type { Lens, Window } from './window.js';

/** Who will look at the shadows. */
export interface ShadowViewers {
  views: View[];
  /**
   * `fixed`: tiles cover just what the views see. `moving`: a tile that is seen at all is whole, so that it lasts while
   * the camera moves. `all-round`: the views stand for probes, which see in every direction. Their tiles do not hug
   * the casters, so that one which moves out of a probe's viewers changes no texel that the probe reads.
   */
  viewers: 'fixed' | 'moving' | 'all-round';
}

export interface PlanInput extends ShadowViewers {
  casters: Casters;
  /** The view that is about to be drawn. */
  current: View;
  limits: Job['shadows'];
  quality: Job['quality'];
  /** Of an accumulated picture: each sample sees its shadows from another point of each light. */
  sample?: ShadowSample;
}

export interface TileRequest extends Lens {
  /** A cube face or a cascade. */
  slot: number;
  window: Window;
  /** How far a filter may reach, in the window's units. The window already has room for it. */
  filterReach: number;
  /** Texels wanted along a side. */
  side: number;
  casters: Uint32Array;
}

/** The shadow map of one source of a light. */
export interface LightShadow extends Pick<ShadowSource, 'softness' | 'stretch'> {
  pose: Pose;
  near: number;
  far: number;
  /** The index of the shadow from the light's next source, if it has another. */
  next?: number;
  layout: 'cube' | 'single' | 'cascades';
  tiles: TileRequest[];
  /** How many sources share the light's taps. */
  sources?: number;
  /** It is one of so many around it that the edges of its shadows hardly show. */
  crowded?: boolean;
  /** False if the light reaches nothing that is seen. */
  inView: boolean;
}

export const TILES_PER_LIGHT = 6;

/** The maps of a smaller picture are as fine as this one's. Their texels would else be wider than a wall is thick. */
const LEAST_PICTURE_SIDE = 512;

/** Pixels that one metre covers this far from the camera, for choosing the size of a tile. */
export function detailAt(view: View, distance: number, { viewers }: ShadowViewers): number {
  const least = viewers === 'all-round' ? 0 : LEAST_PICTURE_SIDE;
  return pixelsPerMetre(view, distance) * Math.max(least / Math.max(view.width, view.height), 1);
}

export function seenPart(viewers: ShadowViewers['viewers'], view: View, box: Box): Polygon[] {
  return viewers === 'all-round' ? boxFaces(box) : visiblePart(view, box);
}
