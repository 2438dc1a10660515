// What a see-through surface leaves at one pixel. Index 0 holds none, and ends a list.
struct ListedFragment {
  // As the depth buffer holds it, at the middle of the covered samples, since the pixel's centre may lie far off a steep
  // triangle. `slope` is its change from pixel to pixel.
  depth: f32,
  next: u32,
  slope: vec2f,
  // The pre-exposed radiance that the surface adds.
  red: f32,
  green: f32,
  blue: f32,
  // Normalized pairs: the red and green transmittance, then the blue one and the width of the blur over `WIDEST_BLUR`.
  passesRedGreen: u32,
  passesBlueAndBlur: u32,
  // The four low bits say which samples it covers. The rest is how far glass displaces what is behind it.
  samplesAndShift: u32,
}

// As a share of the picture's height.
const WIDEST_BLUR = 0.25;
// WebGPU's four samples, from the pixel's centre.
const SAMPLE_X = vec4f(-0.125, 0.375, -0.375, 0.125);
const SAMPLE_Y = vec4f(-0.375, -0.125, 0.125, 0.375);
const SAMPLE_BITS = vec4u(1u, 2u, 4u, 8u);

// The buffer of heads starts with the number of fragments, and then the number in each row.
fn headIndex(pixel: vec2u) -> u32 {
  return 1u + floorToU32(view.size.y) + pixel.y * floorToU32(view.size.x) + pixel.x;
}

fn coveredSamples(bits: u32) -> vec4<bool> {
  return (vec4u(bits) & SAMPLE_BITS) != vec4u(0u);
}

// How much the depth changes from the pixel's centre to the middle of these samples.
fn riseToSamples(slope: vec2f, bits: u32) -> f32 {
#if MULTISAMPLED
  let covered = vec4f(coveredSamples(bits));
  return dot(slope, vec2f(dot(covered, SAMPLE_X), dot(covered, SAMPLE_Y))) / dot(covered, vec4f(1.0));
#else
  return 0.0;
#endif
}

fn sampleDepths(depth: f32, slope: vec2f) -> vec4f {
#if MULTISAMPLED
  return depth + slope.x * SAMPLE_X + slope.y * SAMPLE_Y;
#else
  return vec4f(depth);
#endif
}

// Which samples are behind these depths by more than rounding: of floats, and of vertices to 1/256 of a pixel.
fn samplesBehind(depth: f32, slope: vec2f, limits: vec4f) -> vec4<bool> {
  return sampleDepths(depth, slope) + (depth * 1e-6 + (abs(slope.x) + abs(slope.y)) / 256.0) < limits;
}

fn listedBehind(fragment: ListedFragment, limits: vec4f) -> vec4<bool> {
  return samplesBehind(fragment.depth - riseToSamples(fragment.slope, fragment.samplesAndShift), fragment.slope, limits);
}

// A shift of up to half the picture, in 14 bits for each axis. Its root is stored, so that small shifts are the finest.
fn packShift(shift: vec2f) -> u32 {
  let steps = floorToVec2u(round(sign(shift) * sqrt(min(abs(shift) * 2.0, vec2f(1.0))) * 8191.0) + 8191.0);
  return (steps.x << 4u) | (steps.y << 18u);
}

fn unpackShift(bits: u32) -> vec2f {
  let root = (vec2f(vec2u(bits >> 4u, bits >> 18u) & vec2u(0x3fffu)) - 8191.0) / 8191.0;
  return root * abs(root) / 2.0;
}

#if MULTISAMPLED
alias DepthBuffer = texture_depth_multisampled_2d;

fn depthsAt(buffer: DepthBuffer, pixel: vec2u) -> vec4f {
  return vec4f(textureLoad(buffer, pixel, 0), textureLoad(buffer, pixel, 1), textureLoad(buffer, pixel, 2), textureLoad(buffer, pixel, 3));
}
#else
alias DepthBuffer = texture_depth_2d;

fn depthsAt(buffer: DepthBuffer, pixel: vec2u) -> vec4f {
  return vec4f(textureLoad(buffer, pixel, 0));
}
#endif
