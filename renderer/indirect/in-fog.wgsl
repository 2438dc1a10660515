#if GATHER_LIGHT || ALPHA_BLEND || TRANSMISSION
@bind(pass) var fogLight: texture_3d<f32>;

// What arrives at a point in a volume from one direction, given what the world would send with nothing in its way.
fn tracedFogLight(position: vec3f, pixel: vec2f, sky: vec3f) -> vec3f {
  let slice = log2(max(depthOf(position) / fog.near, 1.0)) / fog.octaves;
  let light = textureSampleLevel(fogLight, bilinear, vec3f(pictureUv(pixel), slice), 0.0);
  return max(light.rgb / fog.scale + sky * light.a, vec3f(0.0));
}
#endif
