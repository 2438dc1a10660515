@bind(pass) var panorama: texture_2d<f32>;
@bind(pass) var aroundY: sampler;

fn panoramaAt(direction: vec3f) -> vec3f {
  let longitude = atan2(direction.z, direction.x + 1e-20);
  let polar = atan2(length(direction.xz), direction.y);
  return textureSampleLevel(panorama, aroundY, vec2f(0.5 + longitude / (2.0 * PI), polar / PI), 0.0).rgb;
}
