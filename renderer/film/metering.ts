// Chooses exposures from a small linear picture of the scene, as a camera's light meter does.
import { luminance } from '../math/vector.js';

const MID_GREY = 0.22;
/** Most walls are paler than mid grey, and a room is expected to look bright. */
const ROOM_GREY = 0.27;
const PALE_WALL = 0.9;
/** What is brighter than a room's middle tones by more than this factor is a window, a lamp or a patch of sun. */
const ROOM_RANGE = 10;
/** So much of the picture may be brighter than `HIGHLIGHT`: lamps and glints. */
const BRIGHTER_SHARE = 0.04;
const HIGHLIGHT = 1.1;
/** Deep shadows would drag a mean down without limit, so none counts as more than this factor below the highlights. */
const SHADOW_RANGE = 64;
/** A picture whose median is brighter than this is mostly white. */
const BURNT_OUT = 2;
/** How far a model's lights give way to the other light on what they share, in steps of a quarter stop. */
const MOST_STOPS_YIELDED = 2;

/** The brightness of each pixel of a picture in premultiplied planes, or zero where it is mostly uncovered. */
export function pixelLevels([red, green, blue, alpha]: Float32Array[]): number[] {
  return Array.from(alpha, (covered, at) => {
    const [r, g, b] = [red[at], green[at], blue[at]];
    return covered > 0.5 ? Math.max(luminance([r, g, b]), Math.max(r, g, b) / 2, 0) / covered : 0;
  });
}

const litInOrder = (levels: number[]): number[] => levels.filter((level) => level > 0).sort((a, b) => a - b);
const quantile = (sorted: number[], share: number): number => sorted[Math.floor((sorted.length - 1) * share)] ?? 0;
const highlightOf = (levels: number[]): number => quantile(litInOrder(levels), 1 - BRIGHTER_SHARE);
const meanStops = (levels: number[], floor: number): number =>
  levels.reduce((sum, level) => sum + Math.log2(Math.max(level, floor)), 0) / levels.length;

/** @param lit In rising order. */
function roomStops(lit: number[]): number {
  const middle = lit.slice(Math.floor(lit.length * 0.25), Math.ceil(lit.length * 0.65));
  const middleStops = meanStops(middle, quantile(lit, 0.75) / SHADOW_RANGE);
  // With a dark floor, the middle tones alone would burn out the pale walls.
  const surfaces = lit.filter((level) => level <= 2 ** middleStops * ROOM_RANGE);
  return Math.min(Math.log2(ROOM_GREY) - middleStops, Math.log2(PALE_WALL / quantile(surfaces, 0.9)));
}

/**
 * The stops that expose these pixels well. Outdoors, their geometric mean goes to mid grey, or lower if highlights would
 * burn out. Indoors the middle tones go to a paler grey, and windows, lamps and patches of sun may burn out.
 */
export function meteredStops(levels: number[], indoors: boolean): number {
  const lit = litInOrder(levels);
  if (lit.length === 0) return 0;
  if (indoors) return roomStops(lit);
  const highlight = quantile(lit, 1 - BRIGHTER_SHARE);
  return Math.min(Math.log2(MID_GREY) - meanStops(lit, highlight / SHADOW_RANGE), Math.log2(HIGHLIGHT / highlight));
}

/** The stops for the whole picture, and those by which a model's own lights are dimmed besides. */
export interface Metered {
  stops: number;
  modelLightStops: number;
}

/**
 * Exporters disagree about a light's unit by a factor of hundreds. Darkening the whole picture to suit such lights would
 * black out the world and all that glows, so they are dimmed by themselves.
 * @param all The pixels' levels with the model's lights on.
 * @param others The same with them off.
 */
export function meterModelLights(all: number[], others: number[], indoors: boolean): Metered {
  // Half floats leave a difference of a thousandth where there is none.
  const own = all.map((level, at) => (level > others[at] * 1.01 ? level - others[at] : 0));
  const shared = others.map((level, at) => (own[at] > 0 ? level : 0));
  const burnt = quantile(litInOrder(shared), 0.5) > BURNT_OUT;
  const stops = burnt ? Math.min(meteredStops(shared, indoors), 0) : 0;
  if (!own.some(Boolean)) return { stops, modelLightStops: 0 };

  const alone = meteredStops(own, indoors);
  const highlightAt = (ownStops: number, otherGain = 2 ** stops): number =>
    highlightOf(own.map((level, at) => level * 2 ** ownStops + shared[at] * otherGain));
  const allowed = Math.max(HIGHLIGHT, highlightAt(alone, 0), highlightAt(-Infinity)) * 1.2;
  let chosen = alone;
  while (chosen > alone - MOST_STOPS_YIELDED && highlightAt(chosen) > allowed) chosen -= 0.25;
  return { stops, modelLightStops: Math.min(chosen - stops, 0) };
}

/** The levels that `meterModelLights` leads to, before `stops`. */
export const withDimmedLights = (all: number[], others: number[], modelLightStops: number): number[] =>
  all.map((level, at) => others[at] + Math.max(level - others[at], 0) * 2 ** modelLightStops);
