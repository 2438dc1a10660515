// Solid casters need no fragment stage. The others leave holes: where they are cut away, and in a 2×2 pattern for
// the light that passes through, which the lookup's filter turns back into an even grey.
#if !BARE
@fragment
fn fragmentMain(in: Varyings, @builtin(front_facing) frontFacing: bool) {
  let point = surfacePoint(in, frontFacing);
  let m = materialInputs(point);
  var opacity = m.alpha;
#if TRANSMISSION
  // A pane loses only what its two faces reflect. Curved glass also bends light away, so it leaves a fainter patch.
  let isCurved = length(fwidth(point.normal)) > 1e-3;
  opacity *= 1.0 - select(0.92, 0.85, isCurved) * saturate(m.transmission) * (1.0 - saturate(m.metallic)) * dot(saturate(m.baseColor), vec3f(1.0 / 3.0));
#endif
  let cell = vec2u(in.pixel.xy) & vec2u(1u);
  let rank = f32(((cell.x ^ cell.y) << 1u) | cell.y);
  if (opacity * 4.0 <= rank + fract(0.5 + f32(view.sampleIndex) * 0.618034)) {
    discard;
  }
}
#endif
