// Filters one tile for one receiver. Each texel is compared with the plane of the receiver at that texel, raised by
// about a texel, so no bias is left for users to set and it holds at any scale.
#if SUNS || LOCAL_LIGHTS
@bind(pass, unfiltered) var nearest: sampler;
@bind(pass) var<uniform> shadowSettings: ShadowSettings;

// In texels: covers curvature within a texel, and the error of coarse casters.
const SHADOW_LIFT = 0.9;
// A plane that is steeper than this, as the light sees it, gets next to none of that light. A curved surface soon
// leaves its plane, which is then followed less far.
const STEEPEST_SLOPE = 60.0;
const STEEPEST_CURVED_SLOPE = 8.0;

struct TilePoint {
  texel: vec2f,
  corner: vec2f,
  side: f32,
  // One over the side of the atlas.
  texelSize: f32,
  depth: f32,
  // The change in depth from one texel to the next, on the receiver's plane.
  slope: vec2f,
  // The change in depth that raises that plane by the length of a texel.
  rise: f32,
  // The least height over that plane at which a texel can be the receiver's own surface.
  lowest: f32,
  // Texels need not be square. Lengths count their longer side, and this turns those into texels.
  aspect: vec2f,
  // Whether the surface is that plane for some way around.
  isFlat: bool,
  // The radius in texels of the penumbra of a blocker, for each unit of depth that it is nearer the light.
  spread: f32,
  // The widest penumbra that there can be.
  reach: f32,
  // Taps of the search for blockers, for each texel of `reach`.
  searchDensity: f32,
  // The light's outline in texels, for a penumbra of radius one.
  kernel: mat2x2f,
  // The texels that a step of one pixel to the right, and one down, move by.
  perPixel: mat2x2f,
  // The share of that pixel's width which the taps cover.
  pixelShare: f32,
  // A step towards the camera, in texels and depth.
  toCamera: vec3f,
  // The most taps of a penumbra's filter.
  taps: f32,
  noise: f32,
}

// `depthStep` is the change in depth over the length of one texel towards the light.
fn onReceiver(given: TilePoint, receiver: Receiver, depthStep: f32) -> TilePoint {
  var point = given;
  point.isFlat = dot(receiver.smoothNormal, receiver.faceNormal) > 0.99995;
  point.slope *= min(1.0, select(STEEPEST_CURVED_SLOPE, STEEPEST_SLOPE, point.isFlat) * depthStep * inverseSqrt(max(dot(point.slope, point.slope), 1e-36)));
  point.rise = length(vec3f(point.slope, depthStep));
  let isBacking = any(receiver.coveredPosition <= shadowSettings.backingsBelow) || any(receiver.coveredPosition >= shadowSettings.backingsAbove);
  point.lowest = select(-1e30, -PAST_EDGE, point.isFlat && receiver.isSolid && !isBacking);
  // In a tiny picture, a pixel that reaches past its surface's edge is wider than a wall is thick.
  let offset = receiver.position - receiver.coveredPosition;
  let isPartial = dot(offset, offset) > 0.0025 * dot(receiver.perPixel[0], receiver.perPixel[0]);
  point.pixelShare = select(1.0, min(max(view.pictureSize.x, view.pictureSize.y) / 512.0, 1.0), isPartial);
  point.noise = receiver.noise;
  return point;
}

// Four texels, in the order of `textureGather`.
struct Quad {
  depths: vec4f,
  // By how much each is nearer the light than the raised receiver.
  lead: vec4f,
  // Of each over the receiver's own plane, in texels.
  heights: vec4f,
  weights: vec4f,
  // From the middle of the four to the receiver.
  toReceiver: vec2f,
}

fn quadAt(atlas: texture_depth_2d, point: TilePoint, offset: vec2f) -> Quad {
  let at = clamp(point.texel + offset, vec2f(1.0), vec2f(point.side - 1.0)) - 0.5;
  let base = floor(at);
  var quad: Quad;
  quad.depths = textureGather(atlas, nearest, (point.corner + base + 1.0) * point.texelSize);
  let plane = dot(base + 0.5 - point.texel, point.slope) + vec4f(point.slope.y, point.slope.x + point.slope.y, point.slope.x, 0.0);
  // The plane is not followed away from the light: behind a corner it would pass inside the wall.
  quad.lead = quad.depths - (max(point.depth + SHADOW_LIFT * point.rise, 0.0) + max(plane, vec4f(0.0)));
  quad.heights = (quad.depths - point.depth - plane) * (1.0 / point.rise);
  let f = at - base;
  quad.weights = vec4f(1.0 - f.x, f.x, f.x, 1.0 - f.x) * vec4f(f.y, f.y, 1.0 - f.y, 1.0 - f.y);
  quad.toReceiver = point.texel - base - 1.0;
  return quad;
}

fn greatest(v: vec4f) -> f32 {
  return max(max(v.x, v.y), max(v.z, v.w));
}

fn least(v: vec4f) -> f32 {
  return -greatest(-v);
}

fn litShare(quad: Quad) -> f32 {
  return dot(quad.weights, vec4f(quad.lead <= vec4f(0.0)));
}

struct Filtered {
  lit: f32,
  nearCrease: bool,
}

// In texels: a texel this far behind a flat surface shows that the surface has ended.
const PAST_EDGE = 1.5;

// The light that a tap sees, and its weight. What lies past the receiver's edge says nothing about its shadow: it may
// be on the other side of a wall. Where two planes cross, only texels right on the receiver's are its own.
fn weighedTap(quad: Quad, point: TilePoint) -> vec2f {
  let isLit = quad.lead <= vec4f(0.0);
  let isElsewhere = select(quad.heights, -15.0 * abs(quad.heights), mayBeCrease(quad, point)) < vec4f(point.lowest);
  let weights = quad.weights * select(vec4f(1.0), vec4f(1e-6), isLit & isElsewhere);
  return vec2f(dot(weights, vec4f(isLit)), dot(weights, vec4f(1.0)));
}

// Averages over the pixel, so that a shadow's edge is as smooth as a mesh's. Where a pixel is smaller than a texel,
// the taps move out to a texel's corners instead and make a 3×3 tent.
fn filterOverPixel(atlas: texture_depth_2d, point: TilePoint) -> Filtered {
  let extent = abs(point.perPixel[0]) + abs(point.perPixel[1]);
  let longest = max(extent.x, extent.y);
  let smooths = shadowSettings.alwaysSmooth != 0u;
  let isSingle = longest == 0.0 || (!smooths && view.sampleCount > 4u && min(extent.x, extent.y) > 1.0);
  let tent = select(saturate(1.5 - extent), vec2f(1.0), smooths) * 0.5;
  let overPixel = f32(view.sampleCount <= 4u) * point.pixelShare * (1.0 - 2.0 * min(tent.x, tent.y));
  let sets = select(select(1u, 2u, longest > 5.0), 4u, longest > 10.0);
  let taps = 4u * sets;
  // Two opposite taps cover a small footprint, and most pixels are far from any edge.
  let enough = select(select(taps, 2u, longest < 3.0 && !smooths), 1u, isSingle);
  var corner = vec2f(f32(!isSingle));
  var sum = vec2f(0.0);
  var nearCrease = false;
  var i = 0u;
  loop {
    // Sets of four taps around the middle, with one tap in each row and each column of the pixel.
    let first = vec2f(vec2u(i & ~3u, ((i & ~3u) + 4u * (sets / 2u)) & (taps - 1u)) + vec2u(1u, 3u)) / f32(4u * taps);
    let inPixel = turn2(corner, vec2f(first.x + first.y, first.y - first.x));
    let quad = quadAt(atlas, point, point.perPixel * inPixel * overPixel + corner * tent);
    sum += weighedTap(quad, point);
    nearCrease |= mayBeCrease(quad, point);
    corner = select(-corner, vec2f(-corner.y, corner.x), (i & 1u) == 1u);
    i++;
    continuing {
      break if i == taps || isSingle || (i == enough && (sum.x == 0.0 || sum.x == sum.y));
    }
  }
  return Filtered(sum.x / sum.y, nearCrease);
}

fn filterTile(atlas: texture_depth_2d, point: TilePoint) -> f32 {
  var result = Filtered(-1.0, false);
#if WIDE_LIGHTS
  if (point.reach > 1.0) {
    result = filterPenumbra(atlas, point);
  }
#endif
  let isSharp = result.lit < 0.0;
  if (isSharp) {
    result = filterOverPixel(atlas, point);
  }
  if (result.nearCrease && (result.lit > 0.0 || point.pixelShare < 1.0)) {
    let side = sideOfCrease(atlas, point);
    result.lit = select(max(result.lit, side * f32(isSharp)), 0.0, side < 0.0);
  }
  return result.lit;
}
#endif
