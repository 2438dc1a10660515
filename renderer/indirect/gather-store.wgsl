@bind(pass) var<storage> points: array<GatherPoint>;
// x is one over the number of scattered rays, y the filter's radius as a share of the harmonic mean distance of the
// hits, and z one over its least radius in texels.
@bind(pass) var<uniform> gathered: vec4f;

fn work(thread: u32) {
  let point = points[thread];
  let light = LayerLight(point.bounced * gathered.x, point.sky * gathered.x, point.wholeSky * gathered.x, point.lean / max(point.energy, 1e-30));
  let reach = LayerReach(min(point.nearness * gathered.x / gathered.y, gathered.z), 0.3, select(0.0, point.footprint, any(point.normal != vec3f(0.0))), point.occlusion * gathered.x, 0.0);
  storeTexel(vec2i(vec2u(thread % wave.size.x, thread / wave.size.x)), LayerGuide(point.origin, point.normal), light, reach);
}
