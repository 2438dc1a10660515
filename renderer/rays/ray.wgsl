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

// A place just off the surface that a ray hit, on the side that `side` points to. A hit's rounding error grows with the
// ray's length and its distance from the origin. Backing up along the ray keeps a hit in a corner inside the room.
fn offSurface(start: vec3f, position: vec3f, side: vec3f) -> vec3f {
  let error = (maxOf(abs(start)) + distance(start, position)) / 524288.0;
  let back = unit(start - position);
  return position + (side + back * f32(dot(back, side) > 0.0)) * error;
}
