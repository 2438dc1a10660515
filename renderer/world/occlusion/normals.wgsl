@fragment
fn fragmentMain(in: Varyings, @builtin(front_facing) frontFacing: bool) -> @location(0) vec4f {
  let point = surfacePoint(in, frontFacing);
#if !BARE
  _ = materialInputs(point);
#endif
  return vec4f(point.normal * 0.5 + 0.5, 1.0);
}
