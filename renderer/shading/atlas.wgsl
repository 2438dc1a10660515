// A sampler that asks for no mipmaps usually belongs to a scan, whose islands lie so close that a wide filter mixes them.
#if TIGHT_ATLAS
// Of the footprint that a whole pixel has in the texture.
const ATLAS_FOOTPRINT = 0.3;

// Averages narrow taps that all lie within the triangle.
fn sampleAtlas(map: texture_2d<f32>, mapSampler: sampler, uv: vec2f, point: SurfacePoint) -> vec4f {
  let perPixel = mat2x2f(dpdx(uv), dpdy(uv));
  let footprint = perPixel * ATLAS_FOOTPRINT;
#if SAMPLE_MASK || MULTISAMPLED
  // Where the triangle covers only some samples, `coveredPosition` is off the pixel's centre, and all taps go there.
  let covered = clamp(pixelOf(point.coveredPosition) - point.pixel, vec2f(-0.5), vec2f(0.5));
  var tap = select(vec2f(0.0), vec2f(0.375, -0.125), dot(covered, covered) < 0.01);
  var sum = vec4f(0.0);
  for (var i = 0; i < 4; i++) {
    sum += textureSampleGrad(map, mapSampler, uv + perPixel * (covered + tap), footprint[0], footprint[1]);
    tap = vec2f(-tap.y, tap.x);
  }
  return sum / 4.0;
#else
  return textureSampleGrad(map, mapSampler, uv, footprint[0], footprint[1]);
#endif
}
#endif
