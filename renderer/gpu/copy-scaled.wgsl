@bind(pass) var source: texture_2d<f32>;
@bind(pass) var bilinear: sampler;

// One fetch between four texels averages them. An sRGB texture is decoded first, so the mean is of linear light.
@fragment
fn fragmentMain(in: Fullscreen) -> @location(0) vec4f {
  return textureSampleLevel(source, bilinear, in.uv, 0.0);
}
