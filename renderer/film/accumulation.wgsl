// What has been exposed so far: a render target or a sum of samples, with premultiplied alpha.
#if MULTISAMPLED
@bind(pass) var accumulation: texture_multisampled_2d<f32>;
#else
@bind(pass, unfiltered) var accumulation: texture_2d<f32>;
#endif
@bind(pass) var<uniform> reading: Reading;

// Straight alpha cannot add light without covering, so a highlight on glass or a glow covers as much as it needs.
fn sampleAt(pixel: vec2u, index: u32) -> vec4f {
  let color = textureLoad(accumulation, pixel, index);
  return vec4f(color.rgb, max(color.a, saturate(maxOf(color.rgb) * reading.glowCovers)));
}

fn accumulationAt(uv: vec2f) -> vec4f {
  let pixel = floorToVec2u(uv * reading.size);
  var color = sampleAt(pixel, 0u);
#if MULTISAMPLED
  color = (color + sampleAt(pixel, 1u) + sampleAt(pixel, 2u) + sampleAt(pixel, 3u)) / 4.0;
#endif
  return color * reading.scale;
}
