// Filters one tile for one receiver. Each texel is compared with the plane of the receiver at that texel, raised by
// about a texel, so no bias is left for users to set and it holds at any scale.
#if SUNS || LOCAL_LIGHTS
@bind(pass, unfiltered) var nearest: sampler;
@bind(pass) var<uniform> shadowSettings: ShadowSettings;

// In texels: covers curvature within a texel, and the error of coarse casters.
const SHADOW_LIFT = 0.9;
// A plane that is steeper than this, as the light sees it, gets little of that light.
const STEEPEST_SLOPE = 8.0;

struct TilePoint {
  texel: vec2f,
  corner: vec2f,
  side: f32,
  depth: f32,
  // The change in depth from one texel to the next, on the receiver's plane.
  slope: vec2f,
  // The radius in texels of the penumbra of a blocker, for each unit of depth that it is nearer the light.
  spread: f32,
  reach: f32,
  // Taps of the search for blockers, for each texel of `reach`.
  searchDensity: f32,
  // The light's outline in texels, for a penumbra of radius one. Texels need not be square: radii count their longer side.
  kernel: mat2x2f,
  // The texels that a step of one pixel to the right, and one down, move by.
  perPixel: mat2x2f,
  noise: f32,
}

// Raises the point. `depthStep` is the change in depth over the length of one texel towards the light.
fn raised(given: TilePoint, depthStep: f32) -> TilePoint {
  var point = given;
  point.slope *= min(1.0, STEEPEST_SLOPE * depthStep / max(length(point.slope), 1e-30));
  point.depth = max(point.depth + SHADOW_LIFT * length(vec3f(point.slope, depthStep)), 0.0);
  return point;
}

struct Quad {
  // By how much each of four texels is nearer the light than the receiver.
  lead: vec4f,
  weights: vec4f,
}

fn quadAt(atlas: texture_depth_2d, point: TilePoint, offset: vec2f) -> Quad {
  let at = clamp(point.texel + offset, vec2f(1.0), vec2f(point.side - 1.0)) - 0.5;
  let base = floor(at);
  let depths = textureGather(atlas, nearest, (point.corner + base + 1.0) / vec2f(textureDimensions(atlas)));
  let rise = dot(base + 0.5 - point.texel, point.slope) + vec4f(point.slope.y, point.slope.x + point.slope.y, point.slope.x, 0.0);
  let f = at - base;
  // The plane is not followed away from the light: behind a corner it would pass inside the wall.
  let lead = depths - (point.depth + max(rise, vec4f(0.0)));
  return Quad(lead, vec4f(1.0 - f.x, f.x, f.x, 1.0 - f.x) * vec4f(f.y, f.y, 1.0 - f.y, 1.0 - f.y));
}

// In texels.
const SEARCH_GAP = 2.5;
const GOLDEN_TURN = vec2f(cos(GOLDEN_ANGLE), sin(GOLDEN_ANGLE));

// The penumbra's radius in texels, from the blockers that can hide part of the light (Fernando 2005). Negative if
// there are none.
fn penumbraRadius(atlas: texture_depth_2d, point: TilePoint, start: vec2f) -> f32 {
  let taps = ceil(clamp(point.reach * point.searchDensity, 3.0, shadowSettings.mostTaps * 0.67));
  // Taps that would lie far apart crowd towards the middle, or a near blocker's narrow penumbra would fall between them.
  let evenness = min(SEARCH_GAP * sqrt(taps - 1.0) / point.reach, 1.0);
  var direction = start;
  var sum = 0.0;
  var count = 0.0;
  for (var i = 0.0; i < taps; i += 1.0) {
    let share = i / (taps - 1.0);
    let distance = point.reach * sqrt(share) * mix(share, 1.0, evenness);
    let radii = quadAt(atlas, point, point.kernel * direction * distance).lead * point.spread;
    let blocks = vec4f(radii > vec4f(max(distance * 0.6 - 1.0, 0.0)));
    sum += dot(blocks, min(radii, vec4f(point.reach)));
    count += dot(blocks, vec4f(1.0));
    direction = turn2(direction, GOLDEN_TURN);
  }
  return select(-1.0, sum / count, count > 0.0);
}

fn litAt(atlas: texture_depth_2d, point: TilePoint, offset: vec2f) -> f32 {
  let quad = quadAt(atlas, point, offset);
  return dot(quad.weights, vec4f(quad.lead <= vec4f(0.0)));
}

// Averages over the pixel, so that a shadow's edge is as smooth as a mesh's. Where a pixel is smaller than a texel,
// the taps move out to a texel's corners instead and make a 3×3 tent.
fn filterOverPixel(atlas: texture_depth_2d, point: TilePoint) -> f32 {
  let extent = abs(point.perPixel[0]) + abs(point.perPixel[1]);
  let longest = max(extent.x, extent.y);
  if (longest == 0.0 || (view.sampleCount > 4u && min(extent.x, extent.y) > 1.0 && shadowSettings.alwaysSmooth == 0u)) {
    return litAt(atlas, point, vec2f(0.0));
  }
  let tent = select(saturate(1.5 - extent), vec2f(1.0), shadowSettings.alwaysSmooth != 0u) * 0.5;
  let overPixel = f32(view.sampleCount <= 4u) * (1.0 - 2.0 * min(tent.x, tent.y));
  let taps = select(4u, 8u, longest > 5.0);
  var corner = vec2f(1.0);
  var lit = 0.0;
  for (var i = 0u; i < taps; i++) {
    // A rotated grid, and a second one between its points.
    let inPixel = turn2(corner, select(vec2f(0.25, 0.125), vec2f(0.25, -0.1875), i >= 4u));
    lit += litAt(atlas, point, point.perPixel * inPixel * overPixel + corner * tent);
    // Two opposite taps cover a small footprint, and most pixels are far from any edge.
    if (i == 1u && longest < 3.0 && shadowSettings.alwaysSmooth == 0u && (lit < 1e-4 || lit > 1.9999)) {
      return lit / 2.0;
    }
    corner = select(-corner, vec2f(-corner.y, corner.x), (i & 1u) == 1u);
  }
  return lit / f32(taps);
}

fn filterTile(atlas: texture_depth_2d, point: TilePoint) -> f32 {
  if (point.reach > 1.0) {
    var direction = vec2f(cos(2.0 * PI * point.noise), sin(2.0 * PI * point.noise));
    let radius = penumbraRadius(atlas, point, direction);
    if (radius < 0.0) {
      return 1.0;
    }
    if (radius > 1.2) {
      let taps = ceil(clamp(radius * 2.5, 5.0, shadowSettings.mostTaps));
      var lit = 0.0;
      for (var i = 0.5; i < taps; i += 1.0) {
        lit += litAt(atlas, point, point.kernel * direction * (radius * sqrt(i / taps)));
        direction = turn2(direction, GOLDEN_TURN);
      }
      return lit / taps;
    }
  }
  return filterOverPixel(atlas, point);
}
#endif
