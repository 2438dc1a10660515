// What has been exposed so far: a render target or a sum of samples, with premultiplied alpha.
#if MULTISAMPLED
@bind(pass) var negative: texture_multisampled_2d<f32>;
#else
@bind(pass, unfiltered) var negative: texture_2d<f32>;
#endif
// What its channels are multiplied by when read.
@bind(pass) var<uniform> negativeScale: vec4f;

fn negativeAt(uv: vec2f) -> vec4f {
  let pixel = vec2u(uv * vec2f(textureDimensions(negative)));
  var color = textureLoad(negative, pixel, 0);
#if MULTISAMPLED
  color = (color + textureLoad(negative, pixel, 1) + textureLoad(negative, pixel, 2) + textureLoad(negative, pixel, 3)) / 4.0;
#endif
  return color * negativeScale;
}
