// One step of an à-trous filter (Dammertz et al. 2010). Light spreads along a surface as far as its texels allow, which
// follows from how far away the light came from (Ward et al. 1988) and never from the noisy light itself.
@bind(pass) var layerIn: texture_2d_array<u32>;
// x is the step in texels, and y is 1 if gaps are to be filled.
@bind(pass) var<uniform> filtering: vec4f;

fn work(thread: u32) {
  let at = vec2i(vec2u(thread % wave.size.x, thread / wave.size.x));
  let step = filtering.x;
  var guide = layerGuide(layerIn, at);
  var light = layerLight(layerIn, at);
  var reach = layerReach(layerIn, at);
  let traced = reach.footprint > 0.0;
  if (traced && reach.inverseRadius * step < 3.0) {
    var sum = light;
    var inverseRadius = reach.inverseRadius;
    var total = 1.0;
    for (var i = 0; i < 8; i++) {
      let side = vec2i((i + i / 4) % 3, (i + i / 4) / 3) - 1;
      let tap = at + side * i32(step);
      let inside = clamp(tap, vec2i(0), vec2i(wave.size) - 1);
      let other = layerGuide(layerIn, inside);
      let theirs = layerReach(layerIn, inside);
      let offset = (other.position - guide.position) / reach.footprint;
      // A surface that is seen edge-on has long texels, and its nearest neighbours must still count.
      let span = min(length(offset), 3.0 * step);
      let lifted = abs(dot(offset, other.normal + guide.normal)) / (0.5 + 0.08 * step);
      let turned = other.normal - guide.normal;
      let spread = span * max(reach.inverseRadius, theirs.inverseRadius);
      let falloff = spread * spread + lifted * lifted + dot(turned, turned) / square(min(reach.turn, theirs.turn) + 0.004);
      let tent = select(0.25, 0.5, side.x * side.y == 0);
      let weight = select(0.0, tent * exp(-falloff), theirs.footprint > 0.0 && all(tap == inside));
      sum = addLight(sum, layerLight(layerIn, inside), weight);
      inverseRadius += theirs.inverseRadius * weight;
      total += weight;
    }
    light = addLight(LayerLight(), sum, 1.0 / total);
    reach.inverseRadius = inverseRadius / total;
  } else if (!isTraced(guide) && filtering.y > 0.0) {
    // A wire against the sky falls between the texels, and must find some light near it.
    for (var i = 0; i < 9; i++) {
      let tap = clamp(at + (vec2i(i % 3, i / 3) - 1) * i32(step), vec2i(0), vec2i(wave.size) - 1);
      let other = layerGuide(layerIn, tap);
      if (isTraced(other)) {
        guide = other;
        light = layerLight(layerIn, tap);
      }
    }
  }
  storeTexel(at, guide, light, reach);
}
