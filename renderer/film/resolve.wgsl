#if ADD
@bind(pass, unfiltered) var earlier: texture_2d<f32>;
#endif

@fragment
fn fragmentMain(in: Fullscreen) -> @location(0) vec4f {
  var color = accumulationAt(in.uv);
#if ADD
  color += textureLoad(earlier, floorToVec2u(in.pixel.xy), 0);
#endif
  return storable(color);
}
