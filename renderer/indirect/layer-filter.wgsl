// One step of an à-trous filter (Dammertz et al. 2010). Light spreads along a surface no further than a share of the
// distance that it came from (Ward et al. 1988), and only across differences that noise explains (Schied et al. 2017).
@bind(pass) var layerIn: texture_2d_array<u32>;
@bind(pass) var<uniform> filtering: Filtering;

fn radianceOf(light: LayerLight, reach: LayerReach) -> vec3f {
  return (light.bounced + filtering.sky * (light.sky / max(light.wholeSky, 0.1))) / max(1.0 - reach.occlusion, 0.2);
}

fn work(thread: u32) {
  let at = vec2i(vec2u(thread % wave.size.x, thread / wave.size.x));
  let step = filtering.step;
  var guide = layerGuide(layerIn, at);
  var light = layerLight(layerIn, at);
  var reach = layerReach(layerIn, at);
  let traced = reach.footprint > 0.0;
  if (traced && reach.inverseRadius * step < 3.0) {
    var sum = light;
    var inverseRadius = reach.inverseRadius;
    var total = 1.0;
    var occlusion = reach.occlusion;
    var variance = square(reach.noise);
    var scatter = 0.0;
    // The same sums over every texel that is close by, whichever way it faces.
    var nearby = LayerLight();
    var nearbyOcclusion = 0.0;
    var nearbyTotal = 0.0;
    let own = radianceOf(light, reach);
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
      var falloff = spread * spread + lifted * lifted + dot(turned, turned) / square(min(reach.turn, theirs.turn) + 0.004);
      let arriving = layerLight(layerIn, inside);
      let change = radianceOf(arriving, theirs) - own;
      if (filtering.first == 0u) {
        falloff += dot(change, change) / (filtering.noiseTolerance * (square(reach.noise) + square(theirs.noise)) + 1e-5 * dot(own, own) + 1e-36);
      }
      let tent = select(0.25, 0.5, side.x * side.y == 0);
      let weight = select(0.0, tent * exp(-falloff), theirs.footprint > 0.0 && all(tap == inside));
      sum = addLight(sum, arriving, weight);
      occlusion += theirs.occlusion * weight;
      variance += square(theirs.noise * weight);
      scatter += dot(change, change) * weight;
      inverseRadius += theirs.inverseRadius * weight;
      total += weight;
      if (filtering.first != 0u && filtering.fillsGaps != 0u) {
        let near = select(0.0, tent * exp(-0.1 * dot(offset, offset)), theirs.footprint > 0.0);
        nearby = addLight(nearby, arriving, near);
        nearbyOcclusion += theirs.occlusion * near;
        nearbyTotal += near;
      }
    }
    reach.inverseRadius = inverseRadius / total;
    // A face that is narrower than a texel is hit only here and there, and light of its own would show as dashes.
    let borrowed = filtering.borrowing * saturate(2.5 - total);
    sum = addLight(sum, nearby, borrowed);
    occlusion += nearbyOcclusion * borrowed;
    total += nearbyTotal * borrowed;
    light = addLight(LayerLight(), sum, 1.0 / total);
    reach.occlusion = occlusion / total;
    // The first step measures the noise, and later ones follow what averaging does to it.
    reach.noise = sqrt(select(variance, scatter / 2.0, filtering.first != 0u)) / total;
  } else if (!isTraced(guide) && filtering.fillsGaps != 0u) {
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
