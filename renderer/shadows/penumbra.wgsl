// Percentage-closer soft shadows (Fernando 2005): a search finds how far the blockers are, and so how wide the filter is.
#if WIDE_LIGHTS
// In texels, between the taps of a search that can cover its disc evenly.
const SEARCH_GAP = 2.5;
// In texels. A narrower penumbra is left to the pixel's own filter.
const NARROWEST_PENUMBRA = 1.2;

// The blockers' radii, weighted, and the sum of the weights. A blocker fades out of the mean as the receiver leaves
// its penumbra, so the filter's width changes smoothly.
fn blockersIn(quad: Quad, point: TilePoint, distance: f32) -> vec2f {
  let radii = clamp(quad.lead * point.spread, vec4f(0.0), vec4f(point.reach));
  let weights = saturate((radii + 1.0 - 0.6 * distance) / (1.0 + 0.4 * distance)) * vec4f(radii > vec4f(0.0));
  return vec2f(dot(weights, radii), dot(weights, vec4f(1.0)));
}

// The share of the light that is seen, or a negative number if the shadow is sharp here.
fn filterPenumbra(atlas: texture_depth_2d, point: TilePoint) -> Filtered {
  let middle = quadAt(atlas, point, vec2f(0.0));
  let nearCrease = mayBeCrease(middle, point);
  let turn = 2.0 * PI * point.noise;
  let start = vec2f(cos(turn), sin(turn));
  let searches = ceil(clamp(point.reach * point.searchDensity, 2.0, point.taps * 0.5));
  // Taps that would lie far apart crowd towards the middle, or a near blocker's narrow penumbra would fall between them.
  let evenness = min(SEARCH_GAP * sqrt(searches) / point.reach, 1.0);
  var direction = start;
  var blockers = blockersIn(middle, point, 0.0);
  var leastLead = least(middle.lead);
  for (var i = 1.0; i <= searches; i += 1.0) {
    let share = i / searches;
    let distance = point.reach * sqrt(share) * mix(share, 1.0, evenness);
    let quad = quadAt(atlas, point, point.kernel * direction * distance);
    blockers += blockersIn(quad, point, distance);
    leastLead = min(leastLead, least(quad.lead));
    direction = turn2(direction, GOLDEN_TURN);
  }
  if (blockers.y == 0.0) {
    return Filtered(1.0, nearCrease);
  }
  let radius = blockers.x / blockers.y;
  if (radius <= NARROWEST_PENUMBRA) {
    return Filtered(-1.0, false);
  }

  let taps = ceil(clamp(radius * 3.0, 5.0, point.taps));
  var lit = 0.0;
  direction = start;
  // From the rim inwards. If the whole search and the outer taps are blocked, this is the umbra.
  for (var i = taps - 0.5; i > 0.0 && !(leastLead > 0.0 && lit == 0.0 && i < taps - 8.0); i -= 1.0) {
    lit += litShare(quadAt(atlas, point, point.kernel * direction * (radius * sqrt(i / taps))));
    direction = turn2(direction, GOLDEN_TURN);
  }
  return Filtered(lit / taps, nearCrease);
}
#endif
