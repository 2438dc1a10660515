// The width of the filter that the surface at each pixel of one sample needs.
@bind(pass) var sampleDepth: texture_depth_2d;
@bind(pass) var<uniform> bokeh: Bokeh;

@fragment
fn fragmentMain(in: Fullscreen) -> @location(0) vec4f {
  let depth = textureLoad(sampleDepth, vec2u(in.pixel.xy), 0);
  let width = abs(bokeh.spread * (1.0 / linearDepth(depth) - bokeh.focus));
  return vec4f(select(min(width, bokeh.widest), bokeh.empty, depth == 0.0));
}
