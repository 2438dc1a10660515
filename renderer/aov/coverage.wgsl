// The node's index plus one.
@fragment
fn fragmentMain(in: Varyings, @builtin(front_facing) frontFacing: bool) -> @location(0) u32 {
  let point = surfacePoint(in, frontFacing);
#if !BARE
  let inputs = materialInputs(point);
#endif
#if ALPHA_BLEND
  // A see-through surface takes its share of the samples. Each instance takes them in its own order, so that one
  // behind another gets some of the rest. An odd stride visits them all, because their count is a power of two.
  let order = (point.instance + 1u) * 0x9e3779b9u;
  let turn = (view.sampleIndex * ((order >> 24u) | 1u) + (order >> 16u)) % view.sampleCount;
  if (inputs.alpha * f32(view.sampleCount) < f32(turn) + 0.5) {
    discard;
  }
#endif
  return point.node + 1u;
}
