// Keeps a colour finite in its target. An expression such as 0/0 would otherwise spread through every filter.
fn storable(color: vec4f) -> vec4f {
#if FLOAT_TARGET
  let largest = 1e34;
#else
  let largest = HALF_MAX;
#endif
  let isNumber = (bitcast<vec4u>(color) & vec4u(0x7fffffffu)) <= vec4u(0x7f800000u);
  return select(vec4f(0.0), clamp(color, vec4f(-largest), vec4f(largest)), isNumber);
}
