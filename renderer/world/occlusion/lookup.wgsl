// The share of the world's light that reaches a surface: for a matte one (x), and for a reflection (y).
#if OCCLUSION
@bind(pass) var occlusion: texture_2d<f32>;

fn worldVisibility(point: SurfacePoint) -> vec2f {
  let uv = pictureUv(point.pixel);
  let depth = depthOf(point.position) * occlusionDepthScale.x;
  let tolerance = depthTolerance(depth);
  let filtered = textureSampleLevel(occlusion, bilinear, uv, 0.0);
  if (abs(filtered.z - depth) < tolerance) {
    return filtered.xy;
  }
  // At an edge, the texels on this surface count and those on others hardly do.
  let size = vec2f(textureDimensions(occlusion));
  let corner = uv * size - 0.5;
  var sum = vec3f(0.0);
  var nearest = NOTHING_THERE;
  for (var i = 0u; i < 4u; i++) {
    let at = floor(corner) + vec2f(f32(i & 1u), f32(i >> 1u));
    let texel = textureLoad(occlusion, floorToVec2u(clamp(at, vec2f(0.0), size - 1.0)), 0);
    nearest = min(nearest, texel.z);
    let nearness = 1.05 - abs(corner - at);
    sum += vec3f(texel.xy, 1.0) * (nearness.x * nearness.y / (1.0 + square(min(abs(texel.z - depth) / tolerance, 1e4))));
  }
#if ALPHA_BLEND || TRANSMISSION
  // See-through parts are not measured. Those well in front of everything solid count as open, but not those in foliage.
  sum += select(0.0, 0.02, depth < nearest);
#endif
  return sum.xy / sum.z;
}
#else
fn worldVisibility(point: SurfacePoint) -> vec2f {
  return vec2f(1.0);
}
#endif
