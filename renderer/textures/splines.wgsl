// A B-spline over a grid as two linear fetches an axis. Sigg and Hadwiger 2005, "Fast Third-Order Texture Filtering".
// Positions are in cells, with the centre of texel i at i + 0.5.
struct SplineTaps {
  low: vec3f,
  high: vec3f,
  highWeight: vec3f,
}

fn cubicTaps(cell: vec3f) -> SplineTaps {
  let centre = floor(cell - 0.5) + 0.5;
  let t = cell - centre;
  let s = 1.0 - t;
  let first = s * s * s / 6.0;
  let second = 2.0 / 3.0 - t * t * (1.0 - 0.5 * t);
  let fourth = t * t * t / 6.0;
  let highWeight = 1.0 - first - second;
  return SplineTaps(centre - first / (first + second), centre + 1.0 + fourth / highWeight, highWeight);
}

// The middle texel's weight is split between the two fetches.
fn quadraticTaps(cell: vec3f) -> SplineTaps {
  let centre = floor(cell) + 0.5;
  let t = fract(cell);
  let first = 0.5 * (1.0 - t) * (1.0 - t);
  let third = 0.5 * t * t;
  let highWeight = 0.5 * (1.0 - first + third);
  return SplineTaps(centre - first / (1.0 - highWeight), centre + third / highWeight, highWeight);
}
