// An occlusion buffer stores each depth multiplied by this vector's x. In those units, a texel is y + z·depth wide.
@bind(pass) var<uniform> occlusionDepthScale: vec4f;

const NOTHING_THERE = 60000.0;

// Half floats are exact to a thousandth.
fn depthTolerance(depth: f32) -> f32 {
  return 2.0 * (occlusionDepthScale.y + occlusionDepthScale.z * depth) + 0.002 * depth;
}
