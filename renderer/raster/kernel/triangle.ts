// Sets one triangle up for scanning. Depth is reversed.
//
// Both tasks err towards "visible". A triangle writes only the samples strictly inside it, and a little too far away. It
// is tested a little too large, and a little too near.
import { w, x, y, z } from '../../math/kernel/lanes';
import { AT_CORNER, DEPTH_BOUND, LENIENT, LIST_VISIBLE, MARGIN, PER_X, PER_Y } from '../layout';
import { depthPerPixel, leastW } from './project';
import { passesDepth, writeDepth } from './scan';
import { lastPoint, stepsPerPixel } from './target';

let listing = false;
/** The sign of the area of a triangle that is drawn, or 0 for both. */
let drawnSide: f32 = 0;
/** In lattice steps: the margin, and how far the triangle's box and its edges move outwards. */
let margin: f32 = 0;
let growth: f32 = 0;
let edgeGrowth: f32 = 0;
/** The depth bias: in lattice steps of slope, and as a share of the depth. */
let slopeBias: f32 = 0;
let depthBias: f32 = 0;

/** In lattice steps. The edge functions of a larger triangle lose the precision that the margin needs. */
const LARGEST: f32 = 65536;
/** Of a depth's size: some tens of roundings of float32. */
const DEPTH_ROUNDING: f32 = 4e-6;

/** The biases are the pipeline's: in pixels of slope, and as a share of the depth. */
export function useMesh(task: i32, side: f32, biasPixels: f32, biasShare: f32, isSurface: bool): void {
  listing = task === LIST_VISIBLE;
  drawnSide = side;
  margin = <f32>MARGIN * stepsPerPixel;
  growth = listing ? margin : 0;
  // The triangles of a surface must leave no cracks. Lines and points are all outline, so they can afford to shrink.
  edgeGrowth = listing || isSurface ? growth : -margin / 4;
  slopeBias = biasPixels * stepsPerPixel;
  depthBias = DEPTH_ROUNDING + biasShare;
  // A surface behind another's outline has nothing to take its place, should rounding uncover a sample of it.
  v128.store(LENIENT, i32x4.splat(isSurface ? -1 : 0));
}

/** Takes three results of `onLattice`. When listing, says whether the triangle may show. */
export function drawTriangle(a: v128, b: v128, c: v128): bool {
  const low = f32x4.pmin(f32x4.pmin(a, b), c);
  const high = f32x4.pmax(f32x4.pmax(a, b), c);
  // What the device must clip is left to it.
  if (!(w(low) > leastW)) return w(high) > 0;
  const ab = f32x4.sub(b, a);
  const ac = f32x4.sub(c, a);
  const area = x(ab) * y(ac) - y(ab) * x(ac);
  const size = f32x4.sub(high, low);
  const extent = x(size) + y(size);
  const first = f32x4.pmax(f32x4.ceil(f32x4.sub(low, f32x4.splat(growth))), f32x4.splat(0));
  const last = f32x4.pmin(f32x4.floor(f32x4.add(high, f32x4.splat(growth))), lastPoint);
  const holdsSample = i32((i32x4.bitmask(f32x4.le(first, last)) & 3) === 3);
  // One branch for both, since neither can be predicted.
  if (!(holdsSample & i32(area * drawnSide >= -2 * growth * extent))) return false;
  if (z(high) > 1 || !(extent < LARGEST)) return true;
  // Rounding may give it an area on the device.
  if (area === 0) return true;

  const inverse: f32 = 1 / area;
  const slopeX = (z(ab) * y(ac) - z(ac) * y(ab)) * inverse;
  const slopeY = (z(ac) * x(ab) - z(ab) * x(ac)) * inverse;
  const steepness = abs(slopeX) + abs(slopeY);
  setUpEdges(ab, ac, area);
  store<f32>(PER_X + 12, slopeX);
  store<f32>(PER_Y + 12, slopeY);
  if (listing) {
    const lead = steepness * slopeBias + z(high) * depthBias + (depthPerPixel * <f32>MARGIN) / w(low);
    store<f32>(AT_CORNER + 12, z(a) + steepness * margin + lead);
    store<f32>(DEPTH_BOUND, z(high) + lead);
    return passesDepth(first, last, a);
  }
  store<f32>(AT_CORNER + 12, z(a) - steepness * margin);
  store<f32>(DEPTH_BOUND, z(low));
  writeDepth(first, last, a);
  return false;
}

/** Edge functions (Pineda 1988) in the first three lanes, positive inside. The origin is the first corner. */
function setUpEdges(ab: v128, ac: v128, area: f32): void {
  const sign = f32x4.splat(copysign<f32>(1, area));
  const bc = f32x4.sub(ac, ab);
  const two = v128.shuffle<f32>(ab, f32x4.neg(ac), 0, 4, 1, 5);
  const perY = f32x4.mul(v128.shuffle<f32>(two, bc, 0, 1, 4, 4), sign);
  const perX = f32x4.mul(v128.shuffle<f32>(two, bc, 2, 3, 5, 5), f32x4.neg(sign));
  const grown = f32x4.mul(f32x4.add(f32x4.abs(perX), f32x4.abs(perY)), f32x4.splat(edgeGrowth));
  v128.store(PER_X, perX);
  v128.store(PER_Y, perY);
  v128.store(AT_CORNER, f32x4.add(f32x4(0, 0, abs(area), 0), grown));
}
