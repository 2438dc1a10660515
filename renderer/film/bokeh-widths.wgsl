// The width of the filter that the surface at each pixel of one sample needs.
@bind(pass) var<uniform> bokeh: Bokeh;

fn widthAt(depth: f32) -> f32 {
  return min(abs(bokeh.spread * (1.0 / depth - bokeh.focus)), bokeh.widest);
}

#if SEE_THROUGH_WIDTHS
@fragment
fn fragmentMain(in: Varyings, @builtin(front_facing) frontFacing: bool) -> @location(0) vec4f {
  let point = surfacePoint(in, frontFacing);
#if ALPHA_BLEND
  // The clear part of a decal or a leaf has no detail to keep.
  if (materialInputs(point).alpha < 0.02) {
    discard;
  }
#endif
  return vec4f(widthAt(depthOf(point.position)));
}
#else
@bind(pass) var sampleDepth: texture_depth_2d;

@fragment
fn fragmentMain(in: Fullscreen) -> @location(0) vec4f {
  let depth = textureLoad(sampleDepth, floorToVec2u(in.pixel.xy), 0);
  return vec4f(select(widthAt(linearDepth(depth)), bokeh.empty, depth == 0.0));
}
#endif
