// Blended over one another, these add up to the share of a sample that unlit surfaces cover.
@fragment
fn fragmentMain(in: Varyings, @builtin(front_facing) frontFacing: bool) -> @location(0) vec4f {
#if BARE
  return vec4f(1.0);
#else
  return vec4f(materialInputs(surfacePoint(in, frontFacing)).alpha);
#endif
}
