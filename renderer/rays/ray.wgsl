struct Ray {
  origin: vec3f,
  // A ray whose reach is not above zero misses, and costs next to nothing.
  reach: f32,
  // Of unit length.
  direction: vec3f,
  // RAY_SHADOW asks only whether anything that casts shadows is within reach. With RAY_NEAREST it gives a whole hit.
  // RAY_THROUGH_GLASS passes straight through transmissive surfaces, and gathers their tint.
  // RAY_CULL_BACK ignores the backs of one-sided materials, as the camera does.
  // The upper 16 bits seed the choice at blended surfaces, which are hit with the probability of their alpha.
  flags: u32,
}

// Moves a point off its surface by more than its rounding error, at any scale.
// Wächter and Binder 2019, "A Fast and Robust Method for Avoiding Self-Intersection".
fn offsetOrigin(position: vec3f, faceNormal: vec3f) -> vec3f {
  let steps = vec3i(256.0 * faceNormal);
  let stepped = bitcast<vec3f>(bitcast<vec3i>(position) + select(steps, -steps, position < vec3f(0.0)));
  // Near zero, floats lie too close together for steps to add up to anything.
  return select(stepped, position + faceNormal / 65536.0, abs(position) < vec3f(1.0 / 32.0));
}
