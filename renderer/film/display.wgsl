// Makes eight-bit sRGB with straight alpha.
@bind(pass) var<uniform> display: Display;

fn srgbFromLinear(color: vec3f) -> vec3f {
  return select(1.055 * pow(color, vec3f(1.0 / 2.4)) - 0.055, color * 12.92, color <= vec3f(0.0031308));
}

@fragment
fn fragmentMain(in: Fullscreen) -> @location(0) vec4f {
  let exposed = accumulationAt(in.uv);
  var alpha = saturate(exposed.a);
  if (!(alpha > 0.0)) {
    return display.storedBackground;
  }
  var color = toneMap(exposed.rgb / alpha, display.toneMap);
  // Under half a step, so that it breaks up bands and leaves exact values alone.
  let dither = (pixelNoise(in.pixel.xy + display.pixelOffset) - 0.5) * (0.8 / 255.0);
  if (display.background.a > 0.0) {
    color = mix(display.background.rgb, color, alpha);
    alpha = 1.0;
  }
  return vec4f(srgbFromLinear(color), alpha) + dither;
}
