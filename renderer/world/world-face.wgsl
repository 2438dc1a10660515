// One face of the world's cube. Four fetches keep small, bright sources from being missed or doubled.
@fragment
fn fragmentMain(in: Fullscreen) -> @location(0) vec4f {
  var sum = vec3f(0.0);
  for (var i = 0u; i < 4u; i++) {
    sum += panoramaAt(viewRay(in.pixel.xy + vec2f(f32(i & 1u), f32(i >> 1u)) * 0.5 - 0.25).direction);
  }
  return vec4f(sum / 4.0, 0.0);
}
