// Writes the points' light from afar to a layer. Once that is filtered, a second wave adds the light from close by.
@bind(pass) var<storage> points: array<GatherPoint>;
// x is one over the number of scattered rays, y the filter's radius as a share of the harmonic mean distance of the
// hits, and z and w one over its least and its greatest radius in texels.
@bind(pass) var<uniform> gathered: vec4f;
@bind(pass) var layerIn: texture_2d_array<u32>;

// Radians between the normals of texels that share their light.
const GATHER_TURN = 0.3;

fn work(thread: u32) {
  let at = vec2i(vec2u(thread % wave.size.x, thread / wave.size.x));
  let point = points[thread];
  let occlusion = point.occlusion * gathered.x;
  var guide = LayerGuide(point.origin, point.normal);
  var light = LayerLight(point.bounced * gathered.x, point.sky * gathered.x, point.wholeSky * gathered.x, point.lean / max(point.energy, 1e-30));
  var reach = LayerReach(max(min(point.nearness * gathered.x / gathered.y, gathered.z), gathered.w), GATHER_TURN, select(0.0, point.footprint, isTraced(guide)), occlusion, 0.0);
  if (wave.depth > 0u) {
    let opening = select(1.0, (1.02 - occlusion) / (1.02 - layerReach(layerIn, at).occlusion), isTraced(guide));
    guide = layerGuide(layerIn, at);
    light = layerLight(layerIn, at);
    light.bounced = light.bounced * opening + point.nearLight * gathered.x;
    light.sky *= opening;
    reach.inverseRadius = 1.5 * max(gathered.z, gathered.w);
    reach.occlusion = 0.0;
  }
  storeTexel(at, guide, light, reach);
}
