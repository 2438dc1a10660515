// Depths in an occlusion buffer are stored times x. A texel spans y + z·depth in those units.
@bind(pass) var<uniform> occlusionDepthScale: vec4f;

const NOTHING_THERE = 60000.0;

// Half floats are exact to a thousandth.
fn depthTolerance(depth: f32) -> f32 {
  return 2.0 * (occlusionDepthScale.y + occlusionDepthScale.z * depth) + 0.002 * depth;
}
