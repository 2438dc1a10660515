struct CenterTargets {
  // The node's index plus one, then the bits of depth, u and v.
  @location(next) hit: vec4u,
#if NORMAL_PASS
  @location(next) normal: vec4u,
#endif
#if ALBEDO_PASS
  @location(next) albedo: vec4f,
#endif
}

@fragment
fn fragmentMain(in: Varyings, @builtin(front_facing) frontFacing: bool) -> CenterTargets {
  let point = surfacePoint(in, frontFacing);
#if !BARE
  let inputs = materialInputs(point);
#endif
#if ALPHA_BLEND
  // A pixel has one depth and one id, so they go to a see-through surface only where it hides more than it shows.
  if (inputs.alpha < 0.5) {
    discard;
  }
#endif
  var out: CenterTargets;
  out.hit = vec4u(point.node + 1u, bitcast<vec3u>(vec3f(depthOf(point.position), point.uv0)));
#if NORMAL_PASS
  out.normal = vec4u(vec3u(round((inputs.normal + 1.0) * NORMAL_UNIT)), 65535u);
#endif
#if ALBEDO_PASS
  out.albedo = vec4f(inputs.baseColor, 1.0);
#endif
  return out;
}
