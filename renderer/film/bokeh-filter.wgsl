// One direction of the filter. Two pixels exchange light by the narrower of their two filters. Each gives as much as it
// takes, so no light is lost, and none passes to or from a pixel that is in focus.
@bind(pass, unfiltered) var source: texture_2d<f32>;
@bind(pass) var widths: texture_2d<f32>;
@bind(pass) var<uniform> bokeh: Bokeh;

// In standard deviations.
const REACH = 2.6;

@fragment
fn fragmentMain(in: Fullscreen) -> @location(0) vec4f {
  let pixel = vec2i(in.pixel.xy);
  let last = vec2i(textureDimensions(source)) - 1;
  let center = textureLoad(source, pixel, 0);
  let ownWidth = textureLoad(widths, pixel, 0).x;
  var color = center;
  for (var tap = 1.0; tap <= ownWidth * REACH; tap += 1.0) {
    for (var side = -1.0; side <= 1.0; side += 2.0) {
      let other = clamp(pixel + vec2i(bokeh.step * tap * side), vec2i(0), last);
      let width = max(min(ownWidth, textureLoad(widths, other, 0).x), 1e-3);
      let weight = select(0.0, exp(-0.5 * square(tap / width)) / (width * sqrt(2.0 * PI)), tap <= width * REACH);
      color += (textureLoad(source, other, 0) - center) * weight;
    }
  }
  return color;
}
