// One axis of a box filter exactly four texels wide, which takes each stratum once.
@bind(pass, unfiltered) var incident: texture_2d<f32>;

@fragment
fn fragmentMain(in: Fullscreen) -> @location(0) vec4f {
  let texel = vec2i(in.pixel.xy);
  let axis = vec2i(lightBuffer.filterAxis);
  // At the border the window moves inwards, so that it still has every stratum.
  let centre = clamp(texel, 2 * axis, vec2i(textureDimensions(incident)) - 1 - 2 * axis);
  var depth = textureLoad(incident, texel, 0).w;
  var taps: array<vec4f, 5>;
  var furthest = -1.0;
  for (var i = 0; i < 5; i++) {
    taps[i] = textureLoad(incident, centre + axis * (i - 2), 0);
    furthest = max(furthest, taps[i].w);
  }
  // A texel that met nothing takes after its neighbours: some pixel of the picture near it may meet something.
  depth = select(depth, furthest, depth < 0.0);
  var sum = vec4f(0.0);
  for (var i = 0; i < 5; i++) {
    sum += vec4f(taps[i].rgb, 1.0) * depthLikeness(max(depth, 1e-20), taps[i].w) * select(1.0, 0.5, i == 0 || i == 4);
  }
  return vec4f(sum.rgb / max(sum.w, 1e-30), depth);
}
