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
  var passed = select(0.92, 0.85, isCurved) * saturate(m.transmission) * (1.0 - saturate(m.metallic)) * saturate(m.baseColor);
#if VOLUME
  // A curved solid bends the light away most where it is met at a slant, which gives its shadow a dark rim.
  passed *= select(1.0, smoothstep(0.15, 0.9, dot(point.normal, point.toCamera)), isCurved);
  if (m.attenuationDistance > 0.0) {
    let rows = instances[point.instance].rows;
    let distance = m.thickness * length(point.toCamera * mat3x3f(rows[0].xyz, rows[1].xyz, rows[2].xyz));
    passed *= pow(max(m.attenuationColor, vec3f(1e-6)), vec3f(distance / m.attenuationDistance));
  }
#endif
  opacity *= 1.0 - dot(passed, vec3f(1.0 / 3.0));
#endif
  let cell = floorToVec2u(in.pixel.xy) & vec2u(1u);
  let rank = f32(((cell.x ^ cell.y) << 1u) | cell.y);
  if (opacity * 4.0 <= rank + fract(0.5 + f32(view.sampleIndex) * 0.618034)) {
    discard;
  }
}
#endif
