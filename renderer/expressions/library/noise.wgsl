// The twins of noise.ts.

const X_MOST_OCTAVES = 12.0;
// Gradient noise is zero on its lattice. This keeps the octaves' lattices off each other and off round coordinates.
const X_OCTAVE_SHIFT = vec3f(17.31, 5.77, 11.13);

fn xSlope(cell: vec3f, inside: vec3f, corner: vec3f) -> f32 {
  return dot(2.0 * xHashCell(cell + corner) - 1.0, inside - corner);
}

fn xSlopesAt(cell: vec3f, inside: vec3f, z: f32) -> vec4f {
  return vec4f(
    xSlope(cell, inside, vec3f(0.0, 0.0, z)),
    xSlope(cell, inside, vec3f(1.0, 0.0, z)),
    xSlope(cell, inside, vec3f(0.0, 1.0, z)),
    xSlope(cell, inside, vec3f(1.0, 1.0, z)),
  );
}

// Perlin 2002, "Improving Noise", with hashed gradients so that it never repeats.
fn xGradientNoise(p: vec3f) -> f32 {
  let cell = floor(p);
  let t = p - cell;
  let fade = t * t * t * (t * (t * 6.0 - 15.0) + 10.0);
  let face = mix(xSlopesAt(cell, t, 0.0), xSlopesAt(cell, t, 1.0), fade.z);
  let edge = mix(face.xy, face.zw, fade.y);
  return mix(edge.x, edge.y, fade.x);
}

// Octaves after the first fade to their mean as their cells shrink from two pixels to one, where they would sparkle.
fn xNoise(p: vec3f, pixel: vec3f, octaves: f32, roughness: f32) -> f32 {
  let count = clamp(octaves, 1.0, X_MOST_OCTAVES);
  let width = max(pixel.x, max(pixel.y, pixel.z));
  var sum = 0.0;
  var total = 0.0;
  var amplitude = 1.0;
  var frequency = 1.0;
  for (var octave = 0.0; octave < count; octave += 1.0) {
    let weight = amplitude * min(count - octave, 1.0);
    let resolved = select(saturate(2.0 - 2.0 * width * frequency), 1.0, octave == 0.0);
    sum += weight * resolved * xGradientNoise(p * frequency + X_OCTAVE_SHIFT * (octave + 1.0));
    total += weight;
    amplitude *= saturate(roughness);
    frequency *= 2.0;
  }
  // One octave all but never leaves ±0.625.
  return saturate(0.5 + 0.8 * sum / total);
}

fn xNoise3(p: vec3f, pixel: vec3f, octaves: f32, roughness: f32) -> vec3f {
  return vec3f(
    xNoise(p, pixel, octaves, roughness),
    xNoise(p + 37.0, pixel, octaves, roughness),
    xNoise(p + 74.0, pixel, octaves, roughness),
  );
}

// Worley 1996, with one site in each cell. `depth` is 1 in space and 0 in a plane.
struct XSite {
  cell: vec3f,
  // From the point being shaded.
  offset: vec3f,
}

// The first nine neighbours lie in the centre's plane, and the fifth is the centre.
fn xSiteNear(p: vec3f, centre: vec3f, neighbour: i32, jitter: f32, depth: f32) -> XSite {
  let cell = centre + vec3f(vec3i(neighbour, neighbour / 3, neighbour / 9 + 1) % 3 - 1);
  let inside = 0.5 + (xHashCell(cell) - 0.5) * saturate(jitter);
  return XSite(cell, (cell - p + inside) * vec3f(1.0, 1.0, depth));
}

fn xNearestSite(p: vec3f, jitter: f32, depth: f32) -> XSite {
  var nearest = XSite(vec3f(), vec3f(8.0));
  for (var i = 0; i < 9 + 18 * i32(depth); i++) {
    let site = xSiteNear(p, floor(p), i, jitter, depth);
    if (dot(site.offset, site.offset) < dot(nearest.offset, nearest.offset)) {
      nearest = site;
    }
  }
  return nearest;
}

fn xVoronoi(p: vec3f, jitter: f32, depth: f32) -> f32 {
  return length(xNearestSite(p, jitter, depth).offset);
}

fn xVoronoiCell(p: vec3f, jitter: f32, depth: f32) -> vec3f {
  return xRandom(xNearestSite(p, jitter, depth).cell);
}

// The distance to the nearest plane that bisects this cell's site and a neighbour's.
fn xVoronoiEdge(p: vec3f, jitter: f32, depth: f32) -> f32 {
  let nearest = xNearestSite(p, jitter, depth);
  var least = 8.0;
  for (var i = 0; i < 9 + 18 * i32(depth); i++) {
    let other = xSiteNear(p, nearest.cell, i, jitter, depth).offset;
    let toPlane = dot(0.5 * (other + nearest.offset), normalize(other - nearest.offset));
    least = select(min(least, toPlane), least, i == 4);
  }
  return least;
}
