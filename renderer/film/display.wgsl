// Makes eight-bit sRGB with straight alpha.
@bind(pass) var<uniform> display: Display;

#if UNLIT_SHARE
#if UNLIT_MULTISAMPLED
@bind(pass) var unlitShare: texture_multisampled_2d<f32>;
#else
@bind(pass, unfiltered) var unlitShare: texture_2d<f32>;
#endif

fn unlitShareAt(uv: vec2f) -> f32 {
  let pixel = vec2u(uv * display.unlitSize);
  var share = textureLoad(unlitShare, pixel, 0).r;
#if UNLIT_MULTISAMPLED
  share = (share + textureLoad(unlitShare, pixel, 1).r + textureLoad(unlitShare, pixel, 2).r + textureLoad(unlitShare, pixel, 3).r) / 4.0;
#endif
  return share / display.unlitSamples;
}
#endif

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
#if UNLIT_SHARE
  // What is too bright to show, such as a glint in front of an unlit surface, is still tone mapped.
  let plain = exposed.rgb / alpha;
  color = mix(color, saturate(plain), saturate(unlitShareAt(in.uv) / alpha) * saturate(2.0 - maxOf(plain)));
#endif
  // Under half a step, so that it breaks up bands and leaves exact values alone.
  let dither = (pixelNoise(in.pixel.xy + display.pixelOffset) - 0.5) * (0.8 / 255.0);
  if (display.background.a > 0.0) {
    color = mix(display.background.rgb, color, alpha);
    alpha = 1.0;
  }
  return vec4f(srgbFromLinear(color), alpha) + dither;
}
