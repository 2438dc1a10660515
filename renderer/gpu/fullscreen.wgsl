struct Fullscreen {
  @builtin(position) pixel: vec4f,
  // From (0, 0) at the viewport's top left to (1, 1).
  @location(0) uv: vec2f,
}

// One triangle that covers the viewport, at the far plane of a reversed depth buffer.
@vertex
fn vertexMain(@builtin(vertex_index) index: u32) -> Fullscreen {
  let uv = vec2f(f32(index & 1u), f32(index >> 1u)) * 2.0;
  return Fullscreen(vec4f(uv.x * 2.0 - 1.0, 1.0 - uv.y * 2.0, 0.0, 1.0), uv);
}
