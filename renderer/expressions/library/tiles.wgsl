// The twins of tiles.ts. Each pattern is a sum of products of pulse trains, whose mean over a box is known exactly
// (Apodaca and Gritz 2000, "Advanced RenderMan"). So edges are smooth, and far tiles blend to their mean.

// A narrower filter would divide rounding error by nearly nothing.
const X_NARROWEST_FILTER = 1e-5;
// Floors and walls often lie exactly between two cubes, where rounding would choose the colour of each pixel.
const X_CHECKER_SHIFT = 1e-3;

fn xPulseArea(x: f32, duty: f32) -> f32 {
  return floor(x) * duty + min(fract(x), duty);
}

// The mean, over `width` round `x`, of a wave that is 1 for the first `duty` of every unit and 0 for the rest.
fn xPulse(x: f32, width: f32, duty: f32) -> f32 {
  let inside = fract(x);
  let mean = (xPulseArea(inside + 0.5 * width, duty) - xPulseArea(inside - 0.5 * width, duty)) / width;
  return select(saturate(mean), f32(inside < duty), width < X_NARROWEST_FILTER);
}

fn xAlternate(x: f32, width: f32) -> f32 {
  return 2.0 * xPulse(0.5 * x, 0.5 * width, 0.5) - 1.0;
}

fn xChecker2(p: vec2f, pixel: vec2f) -> f32 {
  return 0.5 - 0.5 * xAlternate(p.x, pixel.x) * xAlternate(p.y, pixel.y);
}

fn xChecker3(given: vec3f, pixel: vec3f) -> f32 {
  let p = given + X_CHECKER_SHIFT;
  return 0.5 - 0.5 * xAlternate(p.x, pixel.x) * xAlternate(p.y, pixel.y) * xAlternate(p.z, pixel.z);
}

// The bricks of every other row, measured in bricks.
fn xBrickRows(p: vec2f, pixel: vec2f, gap: vec2f) -> f32 {
  let start = p - 0.5 * gap;
  return xPulse(0.5 * start.y, 0.5 * pixel.y, 0.5 * (1.0 - gap.y)) * xPulse(start.x, pixel.x, 1.0 - gap.x);
}

fn xBrick(p: vec2f, pixel: vec2f, givenSize: vec2f, mortar: f32) -> f32 {
  let size = max(abs(givenSize), vec2f(X_NARROWEST_FILTER));
  let gap = saturate(mortar / size);
  return xBrickRows(p / size, pixel / size, gap) + xBrickRows(p / size - vec2f(0.5, 1.0), pixel / size, gap);
}

fn xBrickCell(p: vec2f, size: vec2f) -> vec3f {
  let bricks = select(p / abs(size), vec2f(), size == vec2f());
  let row = floor(bricks.y);
  return xRandom(vec3f(floor(bricks.x - fract(0.5 * row)), row, 0.0));
}
