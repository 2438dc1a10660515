// Keeps only the fragments that hide everything behind them.
#if !BARE
@fragment
fn fragmentMain(in: Varyings, @builtin(front_facing) frontFacing: bool) {
  let alpha = materialInputs(surfacePoint(in, frontFacing)).alpha;
#if !TRANSMISSION
  if (alpha < SOLID_ALPHA) {
    discard;
  }
#endif
}
#endif
