// `PixelCenters` describes each target.
struct CenterTargets {
#if NODE_TARGET
  @location(next) node: u32,
#endif
#if DEPTH_TARGET
  @location(next) depth: f32,
#endif
#if UV_TARGET
  @location(next) uv: vec2f,
#endif
#if NORMAL_TARGET
  @location(next) normal: vec4u,
#endif
#if ALBEDO_TARGET
  @location(next) albedo: vec4f,
#endif
#if SLOPE_TARGET
  @location(next) slopes: vec2f,
#endif
#if ELEMENT_TARGET
  @location(next) element: u32,
#endif
#if LATER_TARGET
  @location(next) later: vec4f,
#endif
#if EARLIER_TARGET
  @location(next) earlier: vec4f,
#endif
}

@fragment
fn fragmentMain(in: Varyings, @builtin(front_facing) frontFacing: bool) -> CenterTargets {
  let point = surfacePoint(in, frontFacing);
  let depth = depthOf(point.position);
  var out: CenterTargets;
#if SLOPE_TARGET && TRIANGLES
  // Across a plane the inverse of depth is linear in the picture, so these slopes are exact.
  out.slopes = vec2f(dpdx(1.0 / depth), dpdy(1.0 / depth));
#endif
#if !BARE
  let inputs = materialInputs(point);
#endif
#if ALPHA_BLEND
  // A pixel has one depth and one id, so they go to a see-through surface only where it hides more than it shows.
  if (inputs.alpha < 0.5) {
    discard;
  }
#endif
#if NODE_TARGET
  out.node = point.node + 1u;
#endif
#if DEPTH_TARGET
  out.depth = depth;
#endif
#if UV_TARGET
  out.uv = point.uv0;
#endif
#if NORMAL_TARGET
  out.normal = vec4u(vec3u(round((inputs.normal + 1.0) * NORMAL_UNIT)), 65535u);
#endif
#if ALBEDO_TARGET
  // Some devices round down to half floats, and an interpolated 1 can fall just short. The factor keeps 0.5 at 0.5.
  out.albedo = vec4f(inputs.baseColor * 1.000001, 1.0);
#endif
#if ELEMENT_TARGET
  out.element = point.element;
#endif
#if LATER_TARGET
  out.later = vec4f(in.later, 0.0);
#endif
#if EARLIER_TARGET
  out.earlier = vec4f(in.earlier, 0.0);
#endif
  return out;
}
