// A texel of incident light holds a pre-exposed radiance and the depth at which its ray ended, or a negative depth
// if the ray met nothing.
@bind(pass) var<uniform> lightBuffer: LightBuffer;

// All that lies behind the last volume is the same to the light in front.
fn lightDepth(depth: f32) -> f32 {
  return min(linearDepth(depth), lightBuffer.furthest);
}

// Near 1 for a texel of the same surface, however slanted, and small but never 0 across a silhouette.
fn depthLikeness(depth: f32, other: f32) -> f32 {
  let texelSize = select(1.0, depth, view.perspective > 0.0) / (view.focal.x * lightBuffer.scale.x);
  let apart = min(abs(other - depth) / (40.0 * texelSize), 100.0);
  return select(0.0, 1.0 / (1.0 + square(square(apart))), other >= 0.0);
}
